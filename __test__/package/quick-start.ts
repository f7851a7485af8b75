// What must work in a project, however locidb was installed.

import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, it } from "vitest";
import { codeBlocks } from "../support/manual.js";
import { itServesAgents } from "./agents.js";
import { npmIn, runIn, runScript } from "./project.js";

const IMPORT = 'import { LociDB } from "locidb";';

/** The README's example. */
export const EXAMPLE: string = String(codeBlocks("README.md", "js", "ts")[0]);

/** What it prints. */
export const EXAMPLE_OUTPUT = {
  stdout: expect.stringMatching(/^We deploy on GCP us-central1 [\d.]+\n$/),
  stderr: "",
};

/** Declares the tests that every way of installing must pass. */
export function itWorksAsDocumented(project: string): void {
  itServesAgents(project);

  const withoutTopLevelAwait = `(async () => {${EXAMPLE.replace(IMPORT, "")}\n})();`;

  it.each([
    ["example.mjs", EXAMPLE],
    ["example.cjs", `const { LociDB } = require("locidb");${withoutTopLevelAwait}`],
  ])("runs the README's example as %s", async (name, source) => {
    expect(await runScript(project, name, source)).toEqual(EXAMPLE_OUTPUT);
  });

  it.each([
    ["esm", "external", EXAMPLE],
    ["esm", "inlined", EXAMPLE],
    ["cjs", "inlined", IMPORT + withoutTopLevelAwait],
  ] as const)("runs it from an esbuild bundle: %s, with locidb %s", async (format, how, source) => {
    writeFileSync(join(project, "app.js"), source);
    const outfile = join(project, "out", format === "esm" ? "app.mjs" : "app.cjs");
    const { warnings } = await build({
      absWorkingDir: project,
      entryPoints: ["app.js"],
      bundle: true,
      platform: "node",
      format,
      external: how === "external" ? ["locidb"] : [],
      outfile,
    });
    expect(warnings).toEqual([]);
    rmSync(join(project, "memory.loci"), { force: true });
    expect(await runIn(project, [process.execPath, outfile])).toEqual(EXAMPLE_OUTPUT);
  });

  it("runs npx loci recall, which finds by meaning", async () => {
    const loci = (...args: string[]) =>
      npmIn(project, "exec", "--no", "--", "loci", "--db", "cli.loci", ...args);
    await loci("memorize", "Ada is allergic to peanuts");
    await loci("memorize", "The ferry leaves at noon");
    const { stdout } = await loci("recall", "which food makes her ill?", "--json");
    expect(JSON.parse(stdout)[0].memory.content).toBe("Ada is allergic to peanuts");
  });
}
