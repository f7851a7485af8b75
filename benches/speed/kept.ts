// Peers take minutes to build their indexes, so those that are only searched are kept for next time.

import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cacheFolder } from "../../scripts/lib/model-sources.mjs";

/** The installed version of one of the benchmarks' packages. */
export function versionOf(name: string): string {
  const manifest = new URL(`./node_modules/${name}/package.json`, import.meta.url);
  return JSON.parse(readFileSync(manifest, "utf8")).version;
}

/** A path outside the checkout, which `build` fills unless an earlier run has. */
export async function kept(name: string, build: (path: string) => unknown): Promise<string> {
  const folder = join(cacheFolder(), "speed", name);
  const [path, finished] = [join(folder, "data"), join(folder, "finished")];
  if (!existsSync(finished)) {
    console.error(`Building ${name}, once`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    await build(path);
    writeFileSync(finished, "");
  }
  return path;
}
