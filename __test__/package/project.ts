// A user's project, outside the checkout, and what must work in it however locidb was installed.

import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { itServesAgents } from "./agents.js";

/** The checkout. */
export const ROOT: string = fileURLToPath(new URL("../..", import.meta.url));

/** The first example of the manual, after its import. */
const EXAMPLE = `
  const db = await LociDB.open("./memory.loci");
  await db.memorize("We deploy on GCP us-central1", { entities: ["cloud"], scope: "project:atlas" });
  const [hit] = await db.recall("where do our servers run?");
  console.log(hit.memory.content, hit.compositeScore);
  await db.close();
`;

/** Runs a program in a folder and gives what it printed. Rejects unless it exits 0. */
export function runIn(
  cwd: string,
  program: string,
  ...args: string[]
): Promise<{ stdout: string; stderr: string }> {
  // The project must stand on its own package, whatever the person who runs the tests has set.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("LOCI_"));
  const env = { ...Object.fromEntries(inherited), npm_config_loglevel: "error" };
  return promisify(execFile)(program, args, { cwd, env });
}

/** Saves a script in the project and runs it. */
export function runScript(project: string, name: string, source: string, ...flags: string[]) {
  writeFileSync(join(project, name), source);
  return runIn(project, process.execPath, ...flags, name);
}

/** Makes an empty project in the folder, and runs `npm install` there with these arguments. */
export async function installInto(project: string, ...args: string[]): Promise<void> {
  writeFileSync(join(project, "package.json"), '{ "private": true }');
  await runIn(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...args);
}

/** Declares the tests that every way of installing must pass. */
export function itWorksAsDocumented(project: string): void {
  itServesAgents(project);

  it.each([
    ["example.mjs", `import { LociDB } from "locidb";${EXAMPLE}`],
    ["example.cjs", `const { LociDB } = require("locidb"); (async () => {${EXAMPLE}})();`],
  ])("runs %s", async (name, source) => {
    expect(await runScript(project, name, source)).toEqual({
      stdout: expect.stringMatching(/^We deploy on GCP us-central1 [\d.]+\n$/),
      stderr: "",
    });
  });

  it("runs npx loci recall, which finds by meaning", async () => {
    const loci = (...args: string[]) =>
      runIn(project, "npx", "--no", "--", "loci", "--db", "cli.loci", ...args);
    await loci("memorize", "Ada is allergic to peanuts");
    await loci("memorize", "The ferry leaves at noon");
    const { stdout } = await loci("recall", "which food makes her ill?", "--json");
    expect(JSON.parse(stdout)[0].memory.content).toBe("Ada is allergic to peanuts");
  });
}
