// Opens a graph's file, whichever program wrote it.

import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { LociError } from "../errors.js";
import { loadAddon } from "../native/addon.js";
import { callNative } from "../native/errors.js";
import type { NativeGraph } from "../native/graph.js";
import { checkBoolean, checkOptions, invalid, numberIn, oneOf, optional } from "../options.js";
import { isPostgresUrl } from "../store/open.js";
import { checkText } from "./encoder.js";

const OPTIONS = ["readOnly", "exclusive", "busyTimeoutMs", "durability"] as const;

/** Whether a new file at this path is to be in liel's format. */
export function namesLielFile(path: string): boolean {
  return /\.liel$/i.test(path);
}

/** Whether the file exists and begins as liel's do. */
export function isLielFile(path: string): boolean {
  return loadAddon().isLielFile(path);
}

/** See `Graph.open`. */
export function openNativeGraph(location: unknown, options: unknown): NativeGraph {
  const path = checkText(location, "The graph's path");
  if (path === "" || path.includes("\0")) throw invalid("The graph's path is empty or holds NUL.");
  if (isPostgresUrl(path)) throw graphNeedsFile();
  const given = checkOptions(options, OPTIONS, "Graph.open");
  const readOnly = optional(given.readOnly, "readOnly", checkBoolean) ?? false;
  const request = {
    path: path === ":memory:" ? path : resolve(path),
    readOnly,
    create: !readOnly,
    exclusive: optional(given.exclusive, "exclusive", checkBoolean) ?? false,
    busyTimeoutMs: optional(given.busyTimeoutMs, "busyTimeoutMs", numberIn(0, 2 ** 31 - 1)) ?? 5000,
    durability: optional(given.durability, "durability", oneOf(["full", "normal"])) ?? "full",
  };
  const ours = path.replace(/(\.liel)?$/i, ".loci");
  if (namesLielFile(path) && !readOnly && !existsSync(path)) {
    throw new LociError(
      "READ_ONLY",
      `${path} does not exist, and liel's files are only read. Write to ${ours}, and then run: ` +
        `loci convert ${ours} ${path}`,
    );
  }
  const refusal = `A liel file cannot be written to. Run "loci convert ${path} ${ours}" and use that`;
  const openAsLiel = (): NativeGraph => callNative(() => loadAddon().openLielFile(path, refusal));
  // liel's reader also takes what only its name calls liel's, to say what is wrong with it.
  if (isLielFile(path) || (namesLielFile(path) && isEmpty(path))) return openAsLiel();
  try {
    return callNative(() => loadAddon().openGraph(JSON.stringify(request)));
  } catch (error) {
    if (namesLielFile(path) && (error as LociError).code === "FOREIGN_FILE") return openAsLiel();
    throw error;
  }
}

function isEmpty(path: string): boolean {
  return existsSync(path) && statSync(path).size === 0;
}

/** The error for a graph call on a server. */
export function graphNeedsFile(): LociError {
  return new LociError(
    "UNSUPPORTED",
    "The graph API works on a file, not on PostgreSQL. Copy the database to one with loci convert.",
  );
}
