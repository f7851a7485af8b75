// Splits the whole package in two for a registry: what every platform shares, and one platform's
// binaries, which npm chooses among by `os`, `cpu` and `libc`.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { npm, ROOT, withScratch } from "./run.mjs";

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), "utf8"));

/** @type {string[]} */
export const PLATFORMS = readJson("src-ts/native/platforms.json");

const { scripts, devDependencies, allowScripts, ...WHOLE } = readJson("package.json");
const NOTICES = ["licenses", "THIRD_PARTY_NOTICES.md"];
const RUNTIME_DEPENDENCY = "onnxruntime-common";

/** @typedef {{ name: string, version: string, files: string[] } & Record<string, unknown>} Manifest */

/**
 * The package that holds everything, as `npm pack` makes it, less what only a checkout needs.
 * @returns {Manifest}
 */
export function wholeManifest() {
  return WHOLE;
}

/**
 * The JavaScript and the model.
 * @returns {Manifest}
 */
export function sharedManifest() {
  const { [RUNTIME_DEPENDENCY]: _, ...dependencies } = WHOLE.dependencies;
  const platformPackages = PLATFORMS.map(platformManifest).map((it) => [it.name, it.version]);
  return {
    ...WHOLE,
    files: ["dist", "vendor/all-MiniLM-L6-v2", ...NOTICES],
    dependencies,
    optionalDependencies: Object.fromEntries(platformPackages),
  };
}

/**
 * The addon and the runtime.
 * @param {string} platform
 * @returns {Manifest}
 */
export function platformManifest(platform) {
  const [os, cpu] = platform.split("-");
  return {
    name: `${WHOLE.name}-${platform}`,
    version: WHOLE.version,
    description: `The binaries of ${WHOLE.name} for ${platform}`,
    license: WHOLE.license,
    engines: WHOLE.engines,
    os: [os],
    cpu: [cpu],
    ...(os === "linux" && { libc: ["glibc"] }),
    files: ["native", "vendor/onnxruntime", ...NOTICES],
    dependencies: { [RUNTIME_DEPENDENCY]: WHOLE.dependencies[RUNTIME_DEPENDENCY] },
    // Yarn must not keep these in a zip, where the system cannot load them.
    preferUnplugged: true,
  };
}

/**
 * Packs the checkout's built files that a manifest lists.
 * @param {Manifest} manifest
 * @param {string} archive The file to write.
 */
export function pack(manifest, archive) {
  withScratch((scratch) => {
    const folder = join(scratch, "package");
    const readme = manifest.name === WHOLE.name ? ["README.md"] : [];
    for (const path of [...manifest.files, "LICENSE", ...readme]) {
      cpSync(join(ROOT, path), join(folder, path), { recursive: true });
    }
    writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
    const printed = npm(["pack", "--json", "--pack-destination", scratch], {
      cwd: folder,
      stdio: ["ignore", "pipe", 2],
    });
    cpSync(join(scratch, JSON.parse(printed)[0].filename), archive);
  });
}

/**
 * Where a release keeps each archive of a platform.
 * @param {string} folder
 * @param {string} platform
 */
export function archivesIn(folder, platform) {
  const { name, version } = WHOLE;
  return {
    whole: join(folder, `${name}-${version}-${platform}.tgz`),
    shared: join(folder, "split", `${name}-${version}.tgz`),
    binaries: join(folder, "split", `${name}-${platform}-${version}.tgz`),
  };
}
