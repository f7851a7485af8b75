// A user's project, outside the checkout, and how to run things in it.

import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { npmCommand } from "../../scripts/lib/run.mjs";

/** What a program printed. */
export interface Output {
  stdout: string;
  stderr: string;
}

/** Runs a program in a folder. Rejects unless it exits 0. */
export function runIn(
  cwd: string,
  [program = "", ...args]: string[],
  variables: Record<string, string> = {},
): Promise<Output> {
  // The project must stand on its own package, whatever the person who runs the tests has set.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("LOCI_"));
  const env = { ...Object.fromEntries(inherited), npm_config_loglevel: "error", ...variables };
  return promisify(execFile)(program, args, { cwd, env });
}

/** Runs npm in a folder. */
export function npmIn(cwd: string, ...args: string[]): Promise<Output> {
  return runIn(cwd, [...npmCommand(), ...args]);
}

/** Saves a script in the project and runs it. */
export function runScript(project: string, name: string, source: string): Promise<Output> {
  writeFileSync(join(project, name), source);
  return runIn(project, [process.execPath, name]);
}

/** Makes an empty project in the folder, and runs `npm install` there with these arguments. */
export async function installInto(project: string, args: string[], fields = {}): Promise<void> {
  writeFileSync(join(project, "package.json"), JSON.stringify({ private: true, ...fields }));
  await npmIn(project, "install", "--no-audit", "--no-fund", "--prefer-offline", ...args);
}
