// The real liel, from PyPI, in a virtual environment of the checkout's own.

import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { formatExactJson } from "../../src-ts/graph/exact-json.js";

const ENVIRONMENT = fileURLToPath(new URL("../../.build/liel-0.8.0/", import.meta.url));
const PYTHON = join(
  ENVIRONMENT,
  process.platform === "win32" ? "Scripts/python.exe" : "bin/python",
);
const SCRIPT = fileURLToPath(new URL("liel-peer.py", import.meta.url));

/** What liel is to do, in this order. */
export interface PeerCase {
  /** The graph to write at each path. */
  build: Record<string, unknown>;
  walk: string[];
  commands: string[][];
  /** A file to add a node and an edge to. */
  extend: string;
}

/** The walks from each node of each file, and the standard output of each command. */
export interface PeerAnswer<Walks> {
  walks: Walks[][];
  commands: string[];
}

/** Runs the cases in one Python process, installing liel first if need be. */
export function askLiel<Walks>(cases: PeerCase[]): PeerAnswer<Walks>[] {
  const installed = join(ENVIRONMENT, "installed");
  if (!existsSync(installed) || !existsSync(PYTHON)) {
    execFileSync("python3", ["-m", "venv", "--clear", ENVIRONMENT]);
    const install = ["install", "--quiet", "--disable-pip-version-check", "liel==0.8.0"];
    execFileSync(PYTHON, ["-m", "pip", ...install]);
    writeFileSync(installed, "");
  }
  const options = { input: formatExactJson(cases), encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  return JSON.parse(execFileSync(PYTHON, [SCRIPT], options));
}
