import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { startProvider } from "./provider/index.js";

const ROOT = new URL("../../", import.meta.url);
const ANSWER = "Stay away from satay.";

it.each([
  ["openai", `${ANSWER}\n`],
  ["anthropic", `${ANSWER}\n`],
  ["vercel-ai", `${ANSWER}\n`],
  ["langchain", `${ANSWER}\nLemon sorbet\n`],
  ["mcp", "Ada is allergic to peanuts\n"],
])("examples/%s.mjs remembers", async (name, stdout) => {
  const provider = await startProvider();
  provider.model = ({ system }) => ({ text: system.includes("peanuts") ? ANSWER : "Noted." });
  const env = {
    OPENAI_API_KEY: "test",
    OPENAI_BASE_URL: `${provider.url}/v1`,
    ANTHROPIC_API_KEY: "test",
    ANTHROPIC_BASE_URL: provider.url,
  };
  const script = fileURLToPath(new URL(`examples/${name}.mjs`, ROOT));
  expect(await promisify(execFile)(process.execPath, [script], { env })).toEqual({
    stdout,
    stderr: "",
  });
});

it("importing locidb loads no SDK, no adapter and no MCP code", () => {
  const modules = new Set(["./index.js"]);
  for (const name of modules) {
    expect(name).toMatch(/^(\.\/|node:)/);
    if (name.startsWith("node:")) continue;
    const code = readFileSync(new URL(`dist/${name}`, ROOT), "utf8");
    expect(code).not.toMatch(/loci_memorize|autoMemorize/);
    for (const [, imported = ""] of code.matchAll(/^(?:import|export) (?:.* from )?"(.+)";$/gm)) {
      modules.add(imported);
    }
  }
  expect(modules.size).toBeGreaterThan(1);
});
