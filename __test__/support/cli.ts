// Runs the built `loci` command, as a user would. `LOCI_TEST_BIN` names another build of it.

import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export interface CliOptions {
  cwd?: string;
  env?: Record<string, string>;
  /** Standard input, which is otherwise empty. */
  input?: string | Uint8Array;
}

export interface CliResult {
  status: number | null;
  stdout: string;
  stderr: string;
}

const root = fileURLToPath(new URL("../../", import.meta.url));

/** Settings of the person who runs the tests, which must not reach the command. */
const AMBIENT = /^(LOCI_DB|LOCI_DEBUG|LOCI_EMBEDDER.*|OPENAI_.*|NO_COLOR|FORCE_COLOR)$/;

/** This process's environment, less those. */
export function withoutSettings(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !AMBIENT.test(name)));
}

/** The script that `node` runs as `loci`. */
export function lociScript(): string {
  const { bin } = JSON.parse(readFileSync(resolve(root, "package.json"), "utf8"));
  return resolve(root, process.env.LOCI_TEST_BIN ?? bin.loci);
}

/** Starts the command, for a test that talks to it or stops it. */
export function startLoci(
  args: readonly string[],
  { cwd, env }: Omit<CliOptions, "input"> = {},
): ChildProcessWithoutNullStreams {
  return spawn(process.execPath, [lociScript(), ...args], {
    cwd,
    env: { ...withoutSettings(), ...env },
  });
}

/** Waits for a started command to end. */
export async function finished(child: ChildProcessWithoutNullStreams): Promise<CliResult> {
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { status, stdout, stderr };
}

/** Runs the command to its end, whatever its exit status. */
export function loci(args: readonly string[], options: CliOptions = {}): Promise<CliResult> {
  const child = startLoci(args, options);
  // A command may end without reading its input.
  child.stdin.on("error", () => {}).end(options.input);
  return finished(child);
}

/** Runs the command with `--json` and gives what it printed. Throws unless it exits 0. */
export async function lociJson<Result = unknown>(
  args: readonly string[],
  options: CliOptions = {},
): Promise<Result> {
  const { status, stdout, stderr } = await loci(["--json", ...args], options);
  if (status !== 0) throw new Error(`loci ${args.join(" ")} exited ${status}: ${stderr}`);
  return JSON.parse(stdout);
}
