// From what the user named (files, folders, archives, streams) to the files worth reading.

import { createReadStream } from "node:fs";
import { readdir, stat } from "node:fs/promises";
import { basename, join, posix } from "node:path";
import { fileError, parseError } from "../file-errors.js";
import type { ImportInput } from "../types.js";
import { gunzipped, zipEntries } from "./compressed.js";
import { extensionOf, fileSource, headBytes, type Source, spool } from "./source.js";
import type { Workspace } from "./workspace.js";

/** Which of a folder's files to take: notes if there are any, unless data files are asked for. */
export interface Gathering {
  workspace: Workspace;
  prefer: "notes" | "data";
  warn(message: string): void;
}

/** Extensions that promise prose. */
export const NOTE_EXTENSIONS: ReadonlySet<string> = new Set([
  "md",
  "markdown",
  "mdx",
  "txt",
  "text",
]);
const DATA_EXTENSIONS = new Set(["csv", "tsv", "json", "jsonl", "ndjson"]);
const CHAT_FILE = /(^|\/)conversations(-\d+)?\.json(\.gz)?$/i;
const OFFICE_FILE = /^(\[Content_Types\]\.xml|mimetype)$/;
const IGNORED_NAME = /^(\.(?!\.?$)|node_modules$|__MACOSX$)/;
const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);
const ZIP_MAGICS = ["PK\u0003\u0004", "PK\u0005\u0006"];

/** The files that an input stands for, in a fixed order. */
export async function gather(input: ImportInput, gathering: Gathering): Promise<Source[]> {
  const { workspace } = gathering;
  const label = typeof input === "string" ? input : "standard input";
  const name = typeof input === "string" ? basename(input) : "";
  let stream = typeof input === "string" ? null : input;
  if (typeof input === "string") {
    const status = await stat(input).catch((cause) => {
      throw fileError("read", input, cause);
    });
    if (status.isDirectory()) return choose(await walk(input, "", workspace), label, gathering);
    if (!status.isFile()) stream = createReadStream(input);
  }
  const path = stream ? await spool(stream, label, workspace) : label;
  const source = fileSource({ label, name, path }, workspace);
  if (!ZIP_MAGICS.includes((await headBytes(source, 4)).toString("latin1"))) {
    return [await unpacked(source, workspace)];
  }
  const entries = await zipEntries(path, label, workspace);
  if (entries.some((entry) => OFFICE_FILE.test(entry.name))) {
    throw parseError(label, "this is a workbook or a document. Save it as CSV or text first.");
  }
  return choose(entries, label, gathering);
}

/** One layer only: an archive within an archive would multiply the limit on inflation. */
async function unpacked(source: Source, workspace: Workspace): Promise<Source> {
  const isGzip = source.path !== undefined && (await headBytes(source, 2)).equals(GZIP_MAGIC);
  return isGzip ? gunzipped(source, workspace) : source;
}

/** Links to files are followed. Links to folders are not, since they may loop. */
async function walk(root: string, within: string, workspace: Workspace): Promise<Source[]> {
  const folder = join(root, within);
  const entries = await readdir(folder, { withFileTypes: true }).catch((cause) => {
    throw fileError("read", folder, cause);
  });
  const found: Source[][] = [];
  for (const entry of entries.filter(({ name }) => !IGNORED_NAME.test(name))) {
    const name = posix.join(within, entry.name);
    const path = join(root, name);
    const target = entry.isSymbolicLink() ? await stat(path).catch(() => null) : entry;
    if (entry.isDirectory()) found.push(await walk(root, name, workspace));
    else if (target?.isFile()) found.push([fileSource({ label: path, name, path }, workspace)]);
  }
  return found.flat();
}

async function choose(all: Source[], label: string, gathering: Gathering): Promise<Source[]> {
  const files = all
    .filter(({ name }) => !name.split("/").some((part) => IGNORED_NAME.test(part)))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const having = (extensions: ReadonlySet<string>): Source[] =>
    files.filter(({ name }) => extensions.has(extensionOf({ name: name.replace(/\.gz$/i, "") })));
  const chosen = [
    files.filter(({ name }) => CHAT_FILE.test(name)),
    gathering.prefer === "notes" ? having(NOTE_EXTENSIONS) : [],
    having(DATA_EXTENSIONS),
  ].find((group) => group.length > 0);
  if (!chosen) {
    throw parseError(label, "found no conversations.json, notes, tables or JSON files in it.");
  }
  const taken = new Set(chosen);
  const left = files.filter((file) => !taken.has(file)).map(({ name }) => name);
  if (left.length > 0) {
    const more = left.length > 3 ? ` and ${left.length - 3} more` : "";
    gathering.warn(`${label}: did not read ${left.slice(0, 3).join(", ")}${more}.`);
  }
  const sources: Source[] = [];
  for (const source of chosen) sources.push(await unpacked(source, gathering.workspace));
  return sources;
}
