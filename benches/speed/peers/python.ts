// The two Python packages, from PyPI, in a virtual environment outside the checkout.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { kept } from "../kept.js";

const PYTHON = process.platform === "win32" ? "Scripts/python.exe" : "bin/python";

/** Runs a script of `children/`, which reads JSON and prints JSON. */
export async function runPython<Answer>(script: string, request: unknown): Promise<Answer> {
  const environment = await kept("python", (path) => {
    execFileSync("python3", ["-m", "venv", path]);
    const install = (...words: string[]) =>
      execFileSync(join(path, PYTHON), ["-m", "pip", "install", "--quiet", ...words]);
    install("liel==0.8.0", "numpy>=1.24,<3", "pydantic>=2,<3");
    // It is given our vectors, so it needs neither its model nor PyTorch.
    install("--no-deps", "locidb==0.2.0");
  });
  const file = fileURLToPath(new URL(`../children/${script}`, import.meta.url));
  const options = { input: JSON.stringify(request), encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  return JSON.parse(execFileSync(join(environment, PYTHON), [file], options));
}
