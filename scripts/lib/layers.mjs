// The one direction in which the modules of `src-ts` may import each other.

import { posix } from "node:path";
import ts from "typescript";

/** Top first. A folder or file of `src-ts` may import from its own line and from those below. */
const LAYERS = [
  ["cli"],
  ["mcp", "viewer", "adapters"],
  ["index"],
  ["memory", "graph", "formats", "mql", "sync"],
  ["recall"],
  ["embed", "store"],
  ["native"],
  ["options", "time"],
  ["errors", "scratch", "version"],
];

/**
 * What is wrong with one module's imports, dynamic and type-only ones included.
 * @param {string} file Its path in `src-ts`, with forward slashes.
 * @param {string} source
 * @returns {string[]}
 */
export function importFaults(file, source) {
  const own = layerOf(file);
  if (own < 0) return [`${file} is in no layer. Add it to scripts/lib/layers.mjs.`];
  return ts
    .preProcessFile(source)
    .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => posix.join(posix.dirname(file), fileName))
    .filter((target) => layerOf(target) < own)
    .map((target) => `${file} imports ${target}, which is not beside or below it.`);
}

/** @param {string} path */
function layerOf(path) {
  const name = path.split(/[/.]/)[0] ?? "";
  return LAYERS.findIndex((layer) => layer.includes(name));
}
