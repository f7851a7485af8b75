import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { expect, it } from "vitest";
import { registerFileCommands } from "../../src-ts/cli/files/index.js";
import { registerMemoryCommands } from "../../src-ts/cli/memory/index.js";
import { createProgram } from "../../src-ts/cli/program.js";
import { progressLine } from "../../src-ts/cli/progress.js";
import { oneLine } from "../../src-ts/cli/terminal.js";
import { saved } from "../formats/support.js";
import { loci } from "../support/cli.js";

function everyCommand(): Command[] {
  const program = createProgram();
  registerMemoryCommands(program);
  registerFileCommands(program);
  return program.commands.flatMap((command) => [command, ...command.commands]);
}

it("gives each command's help an example, and each flag a place in the manual", () => {
  const manual = ["cli", "imports", "exports"]
    .map((page) => readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), "utf8"))
    .join();
  for (const command of everyCommand()) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toMatch(new RegExp(`Examples?:\n  loci (persona )?${command.name()}`));
    for (const name of [command.name(), ...command.options.map(({ long }) => long)]) {
      expect(manual).toContain(name);
    }
  }
});

it("prints its help, having loaded no command's code", async () => {
  const hooks = `import { writeSync } from "node:fs";
    export function load(url, context, next) { writeSync(2, url + "\\n"); return next(url, context); }`;
  const register = `import { register } from "node:module";
    register(${JSON.stringify(`data:text/javascript,${encodeURIComponent(hooks)}`)});`;
  const env = { NODE_OPTIONS: `--import ${JSON.stringify(saved("trace.mjs", register))}` };
  const { status, stdout, stderr } = await loci([], { env });
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Usage: loci.*\n {2}recall /s)]);
  const packages = new Set(
    Array.from(stderr.matchAll(/node_modules\/([^/]+)/g), (match) => match[1]),
  );
  expect(packages).toEqual(new Set(["commander", "picocolors"]));
  const loaded = stderr.match(/^file:(?!.*node_modules).*/gm) ?? [];
  expect(loaded.map((url) => readFileSync(new URL(url), "utf8")).join()).not.toContain(
    "memorizeMany",
  );
});

it("shows a progress bar with the rate and the time left", () => {
  expect(progressLine("Importing", 500, 2000, 100)).toBe(
    "Importing █████░░░░░░░░░░░░░░░ 500/2000  100/s  15 s left",
  );
});

it("cuts a line between code points", () => {
  expect(oneLine("🚢🚢\n🚢🚢", 4)).toBe("🚢🚢 🚢…");
  expect(oneLine("🚢🚢🚢🚢", 4)).toBe("🚢🚢🚢🚢");
});
