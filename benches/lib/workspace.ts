import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The built `loci` command. */
export const COMMAND = fileURLToPath(new URL("../../dist/loci.js", import.meta.url));

/** A folder that is removed when the benchmark ends. `TMPDIR` chooses its disk. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "loci-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs `loci --json` on a file in a new process. Throws unless it exits 0. */
export function loci<Result>(path: string, ...args: string[]): Result {
  const words = [COMMAND, "--db", path, "--json", ...args];
  return JSON.parse(execFileSync(process.execPath, words, { encoding: "utf8" }));
}
