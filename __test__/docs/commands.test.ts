// Runs each `loci` line of the manual's shell blocks in bash, with no model.

import { spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, it } from "vitest";
import { type CliResult, finished, lociScript, withoutSettings } from "../support/cli.js";
import { codeBlocks, PAGES } from "../support/manual.js";
import { tempPostgresUrl } from "../support/postgres.js";
import { tempFolder } from "../support/temp.js";
import { fillSampleFolder } from "./sample-folder.js";

/** `loci`, and stand-ins for the programs beside it that a machine may lack. */
const PROGRAMS = {
  loci: `exec node "${lociScript()}" "$@"`,
  npx: 'exec "$@"',
  less: "cat",
  jq: `node -p 'require("./" + process.argv[1]).map((it) => JSON.stringify(it)).join("\\n")' "$3"`,
};

const SERVES = /loci view|--http/;
const NAMES_A_SERVER = /:\/\/|ollama:|openai:/;

function commandsOf(page: string): string[] {
  return codeBlocks(page, "sh")
    .flatMap((block) => block.replaceAll("\\\n", "").split("\n"))
    .map((line) => line.replace(/(^|\s+)#.*/, ""))
    .filter((line) => /(^| )loci /.test(line) && !NAMES_A_SERVER.test(line));
}

/** A command that serves gets a free port, and is interrupted once it has printed its address. */
function run(line: string, cwd: string, env: NodeJS.ProcessEnv): Promise<CliResult> {
  const serves = SERVES.test(line);
  const script = serves ? `exec env ${line} --port 0` : line;
  const child = spawn("bash", ["-o", "pipefail", "-c", script], { cwd, env });
  child.stdin.end();
  const result = finished(child);
  for (const stream of serves ? [child.stdout, child.stderr] : []) {
    stream.on("data", (text) => String(text).includes("http://") && child.kill("SIGINT"));
  }
  return result;
}

it.each(PAGES.filter((page) => commandsOf(page).length > 0))("%s runs", async (page) => {
  const folder = tempFolder();
  await fillSampleFolder(folder);
  const bin = join(folder, "bin");
  mkdirSync(bin);
  for (const [name, body] of Object.entries(PROGRAMS)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  const commands = commandsOf(page);
  const env = {
    ...withoutSettings(),
    PATH: bin + delimiter + process.env.PATH,
    BROWSER: "none",
    LOCI_EMBEDDER: "none",
    ...(commands.join().includes("$LOCI_DB") && { LOCI_DB: await tempPostgresUrl() }),
  };
  for (const line of commands) {
    const { status, stdout, stderr } = await run(line, folder, env);
    expect(status, `${line}\n${stderr}`).toBe(0);
    if (!line.includes(" > ")) expect(stdout + stderr, line).not.toBe("");
  }
});
