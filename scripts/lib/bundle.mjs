// Runs tsdown into memory, and puts the result in `dist` one whole file at a time.

import { rmSync } from "node:fs";
import { join, relative } from "node:path";
import { ROOT } from "./run.mjs";
import { filesUnder, replaceFile } from "./step.mjs";

/** @typedef {Map<string, string | Uint8Array>} Files Contents by their path in `dist`. */

/** What every bundle depends on. */
export const SOURCES = [
  "src-ts",
  "package.json",
  "package-lock.json",
  "tsconfig.json",
  "scripts/entries.mjs",
  "scripts/lib/bundle.mjs",
];

/**
 * @param {import("tsdown").InlineConfig} options
 * @returns {Promise<Map<string, string>>} The text of each file, by name.
 */
export async function bundle(options) {
  const { build } = await import("tsdown");
  const bundles = await build({
    cwd: ROOT,
    config: false,
    platform: "node",
    target: "node20",
    write: false,
    clean: false,
    // Chunks of two builds must never pass for each other: their exports have short, reused names.
    hash: true,
    fixedExtension: false,
    dts: false,
    report: false,
    logLevel: "warn",
    checks: { legacyCjs: false, pluginTimings: false },
    ...options,
  });
  const chunks = bundles.flatMap((result) => result.chunks);
  const scripts = chunks.filter((it) => it.type === "chunk" && !isDeclaration(it.fileName));
  refuseCycles(new Map(scripts.map((it) => [it.fileName, "imports" in it ? it.imports : []])));
  return new Map(chunks.flatMap((it) => (it.type === "chunk" ? [[it.fileName, it.code]] : [])));
}

/**
 * Throws if chunks import each other in a ring, since one of them would then run too early.
 * @param {Map<string, string[]>} imports What each chunk imports statically.
 */
export function refuseCycles(imports) {
  const cleared = new Set();
  /** @type {(name: string, path: string[]) => void} */
  const visit = (name, path) => {
    if (path.includes(name)) throw new Error(`Chunks form a cycle: ${[...path, name].join(" > ")}`);
    if (cleared.has(name)) return;
    for (const next of imports.get(name) ?? []) visit(next, [...path, name]);
    cleared.add(name);
  };
  for (const name of imports.keys()) visit(name, []);
}

/**
 * The rolled-up declarations of some entry points.
 * @param {Record<string, string>} entry
 */
export async function declarations(entry) {
  const files = await bundle({ entry, format: "esm", dts: { emitDtsOnly: true } });
  return new Map([...files].filter(([name]) => isDeclaration(name)));
}

/** @param {string} name */
export function isDeclaration(name) {
  return /\.d\.c?ts$/.test(name);
}

/**
 * Writes the files, and removes those of their kind that an earlier build left.
 * @param {Files} files
 * @param {(name: string) => boolean} isSameKind
 */
export function writeDist(files, isSameKind) {
  const dist = join(ROOT, "dist");
  // The bundler lists entry points first, and they must not appear before their chunks.
  for (const [name, data] of [...files].reverse()) {
    const isProgram = typeof data === "string" && data.startsWith("#!");
    replaceFile(join(dist, name), data, isProgram ? 0o755 : undefined);
  }
  for (const path of filesUnder(dist)) {
    const name = relative(dist, path);
    if (isSameKind(name) && !files.has(name) && !name.endsWith(".partial")) rmSync(path);
  }
}
