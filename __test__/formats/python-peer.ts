// Runs the real Python package, which pip installs into the cache the first time.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../scripts/lib/model-sources.mjs";

function installed(): string {
  const version = execFileSync("python3", ["--version"], { encoding: "utf8" }).replace(
    /[^\d.]/g,
    "",
  );
  const folder = join(cacheFolder(), `locidb-0.2.0-python-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(cacheFolder(), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  const install = (...words: string[]): void => {
    const options = ["--quiet", "--no-compile", "--only-binary=:all:", "--target", draft];
    execFileSync("python3", ["-m", "pip", "install", ...options, ...words], { stdio: "pipe" });
  };
  try {
    // Its model, and so PyTorch, is only needed to embed.
    install("--no-deps", "locidb==0.2.0");
    install("numpy>=1.24,<3", "pydantic>=2,<3");
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** Runs a Python script that can import `locidb`, and gives what it printed. */
export function runPythonPackage(script: string, args: string[]): string {
  const env = { ...process.env, PYTHONPATH: installed() };
  return execFileSync("python3", ["-c", script, ...args], { encoding: "utf8", env });
}
