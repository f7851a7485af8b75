// The files that the graph commands read. None of them is ever changed.

import { readFileSync, statSync } from "node:fs";
import { resolve, sep } from "node:path";
import { LociError } from "../../errors.js";
import { fileError } from "../../formats/file-errors.js";
import { invalid } from "../../options.js";
import { isPostgresUrl } from "../../store/open.js";
import { isPlainObject } from "../encoder.js";
import { parseExactJson } from "../exact-json.js";
import { Graph } from "../graph.js";
import { graphNeedsFile } from "../open.js";
import { checkIdentityRules, type IdentityRules } from "../reports/identity.js";
import type { GraphValue } from "../types.js";

/** A path as reports echo it: as given, less any `.` parts and repeated separators. */
export function displayPath(path: string): string {
  const parts = path.split(sep === "/" ? "/" : /[\\/]/);
  const root = /^[\\/]{2}(?![\\/])/.test(path) ? sep + sep : parts[0] === "" ? sep : "";
  return root + parts.filter((part) => part !== "" && part !== ".").join(sep) || ".";
}

/** `INVALID_ARGUMENT` unless the path names something that can be read as a file. */
export function requireFile(path: string): void {
  if (isPostgresUrl(path)) throw graphNeedsFile();
  try {
    if (statSync(path).isDirectory()) throw invalid(`${path} is a folder, not a file.`);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ENOENT" || code === "ENOTDIR") throw invalid(`The file does not exist: ${path}`);
    throw fileError("read", path, error);
  }
}

/** A file's bytes. */
export function readInput(path: string): Buffer {
  requireFile(path);
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Runs `parse` on a file's bytes, and puts the file's name before what it finds wrong. */
export function parseInput<Result>(path: string, parse: (bytes: Buffer) => Result): Result {
  const bytes = readInput(path);
  return naming(path, () => parse(bytes));
}

/** Puts a file's name before the message of an error that lacks it. */
function naming<Result>(path: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof LociError) || cause.message.includes(`${path} `)) throw cause;
    throw new LociError(cause.code, `${path}: ${cause.message}`, { cause });
  }
}

/** A file's JSON, with its numbers exact. */
export function readJson(path: string): GraphValue {
  return parseInput(path, parseExactJson);
}

/** The rules in a file such as `{"identity_rules": {"Task": ["key"]}}`. `INVALID_ARGUMENT`. */
export function readIdentityRules(path: string): IdentityRules {
  try {
    const json = readJson(path);
    const rules = isPlainObject(json) ? json.identity_rules : undefined;
    return checkIdentityRules(rules, `"identity_rules" in ${path}`);
  } catch (error) {
    throw error instanceof LociError && error.code === "PARSE" ? invalid(error.message) : error;
  }
}

/** Opens a `.loci` or a `.liel` file read-only, for as long as `read` runs. */
export function readGraph<Result>(path: string, read: (graph: Graph) => Result): Result {
  requireFile(path);
  const graph = naming(path, () =>
    Graph.open(path === ":memory:" ? resolve(path) : path, { readOnly: true }),
  );
  try {
    return read(graph);
  } finally {
    graph.close();
  }
}
