// Runs other programs for the build. What they print goes to standard error, so that the standard
// output of `npm start` and `npm pack` holds results only.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** What is built for, which is always this machine: `linux-x64`. */
export const PLATFORM = `${process.platform}-${process.arch}`;

/**
 * Runs a program in the checkout, and throws unless it succeeds.
 * @param {string} program
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 * @returns {string} Its standard output, if `options.stdio` pipes that.
 */
export function run(program, args, options = {}) {
  const result = spawnSync(program, args, {
    cwd: ROOT,
    stdio: ["ignore", 2, 2],
    maxBuffer: Number.POSITIVE_INFINITY,
    ...options,
  });
  if (result.error) {
    throw new Error(`Cannot run ${program}. Is it installed and on PATH?`, { cause: result.error });
  }
  if (result.status !== 0) {
    throw new Error(`${[program, ...args].join(" ")} failed. ${result.stderr ?? ""}`.trim());
  }
  return String(result.stdout ?? "");
}

/** The words that start the npm that started this script, or else the one on PATH. */
export function npmCommand() {
  // On Windows `npm` is a batch file, which cannot be started without a shell.
  const cli = process.env.npm_execpath;
  return cli?.endsWith("npm-cli.js") ? [process.execPath, cli] : ["npm"];
}

/**
 * Runs npm as `run` does a program.
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function npm(args, options) {
  const [program = "", ...words] = npmCommand();
  return run(program, [...words, ...args], options);
}

/**
 * Lends an empty folder to some work, and removes it afterwards.
 * @template Result
 * @param {(folder: string) => Result} work Synchronous.
 */
export function withScratch(work) {
  const folder = mkdtempSync(join(tmpdir(), "loci-build-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Runs a script's work, and reports a failure as one message with no stack.
 * @param {() => unknown} work
 */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    process.exitCode = 1;
  }
}
