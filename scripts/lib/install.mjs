import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { npm, ROOT } from "./run.mjs";

/**
 * Installs a folder's npm packages, unless it already has the versions in its lock file.
 * @param {string} [folder]
 */
export function install(folder = ROOT) {
  const { packages } = JSON.parse(readFileSync(join(folder, "package-lock.json"), "utf8"));
  const isComplete = Object.entries(packages).every(([path, { version, optional }]) => {
    const manifest = join(folder, path, "package.json");
    if (!existsSync(manifest)) return optional;
    return path === "" || JSON.parse(readFileSync(manifest, "utf8")).version === version;
  });
  if (isComplete) return;

  // Our own `prepare` must not start a second build. The other flags undo what an outer npm, such
  // as `npm install --global` or `npm pack --dry-run`, hands down through the environment.
  const scripts = folder === ROOT ? ["--ignore-scripts"] : [];
  const undo = ["--include=dev", "--global=false", "--dry-run=false", "--json=false"];
  const quiet = ["--no-audit", "--no-fund", "--loglevel=error"];
  console.error("Installing npm packages");
  npm(["install", "--no-save", ...quiet, ...scripts, ...undo], { cwd: folder });
}
