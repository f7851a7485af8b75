// Finds where a JSON file keeps its records, and whose records they are.

import { parseError } from "../file-errors.js";
import { isObject, type JsonItem, jsonLines, jsonValues, topLevelKeys } from "../input/json.js";
import { extensionOf } from "../input/source.js";
import { headText, type TextSource } from "../input/text.js";
import type { ImportFormat } from "../types.js";
import { chatGptReader, isChatGptConversation } from "./chatgpt.js";
import { claudeReader, isClaudeConversation } from "./claude.js";
import { matchColumns, noContent } from "./columns.js";
import { graphExportReader } from "./graph-export.js";
import { type JsonItems, jsonRecordsReader } from "./json-records.js";
import { isMem0Row, mem0Reader } from "./mem0.js";
import { nativeReader } from "./native.js";
import type { Detected, ReadOptions } from "./options.js";
import { isServerMemoryRecord, serverMemoryReader } from "./server-memory.js";

/** A first line that is longer is taken for a whole document. */
const FIRST_LINES_LENGTH = 4 * 1024 * 1024;
const SAMPLE_RECORDS = 20;
/** Keys under which a document may keep its records. */
const COLLECTIONS = [
  "conversations",
  "results",
  "memories",
  "records",
  "entries",
  "items",
  "data",
  "messages",
  "notes",
  "rows",
];

/** Notes and tables may start with a bracket or a quote too, so it takes a little more. */
export function looksLikeJson(head: string, extension: string): boolean {
  if (/^(jsonl|ndjson)$/.test(extension) && !/^[^\r\n{"]*[,;\t]/.test(head)) return true;
  if (/^\s*(\{\s*["}]|\[\s*(\{\s*["}]|\]\s*$))/.test(head)) return true;
  if (/^(md|markdown|csv|tsv)$/.test(extension)) return false;
  if (/^\s*\[\s*"/.test(head) || (extension === "json" && /^\s*[[{]/.test(head))) return true;
  const [first = "", second = '""'] = filledLines(head);
  return (
    extension !== "txt" && [first, second].every((line) => line.startsWith('"') && parses(line))
  );
}

function filledLines(head: string): string[] {
  return head
    .trim()
    .split(/[\r\n]\s*/, 4)
    .map((line) => line.trim());
}

function parses(text: string | undefined): boolean {
  try {
    return JSON.parse(text ?? "") !== undefined;
  } catch {
    return false;
  }
}

async function isJsonLines(
  source: TextSource,
  head: string,
  format?: ImportFormat,
): Promise<boolean> {
  if (format === "jsonl") return true;
  const named = /^(jsonl|ndjson)$/.test(extensionOf(source));
  if (head.trimStart().startsWith("[")) return false;
  const [first = "", second, third] = filledLines(await headText(source, FIRST_LINES_LENGTH));
  if (second === undefined) return named && !parses(first);
  // The first line may be the damaged one.
  return (
    parses(first) ||
    (named && first !== "{") ||
    (second.startsWith("{") && parses(second) && !/^[\],}]/.test(third ?? ""))
  );
}

/** The paths of a document's records, or the format of one that has its own reader. */
async function recordPaths(
  source: TextSource,
  options: ReadOptions,
): Promise<string[] | "native" | "graph"> {
  const keys: string[] = [];
  const arrays: string[] = [];
  for await (const { key, isArray } of topLevelKeys(source)) {
    if (key === "locidb_version") return "native";
    if (key === "conversations" && isArray) return ["$.conversations.*"];
    if (key === "mapping" || key === "chat_messages") return ["$"];
    if (key === "export_version" || key === "liel_format") return "graph";
    keys.push(key);
    if (isArray) arrays.push(key);
  }
  const isRecord = [...matchColumns(keys, options.map)].some(
    ([field, index]) => field === "content" && !arrays.includes(keys[index] ?? ""),
  );
  if (arrays.includes("results")) return ["$.results.*", "$.relations.*", "$.next"];
  if (arrays.includes("nodes") && !isRecord) return "native";
  if (arrays.includes("entities") && arrays.includes("relations"))
    return ["$.entities.*", "$.relations.*"];
  const [collection, another] = arrays.filter((key) => COLLECTIONS.includes(key.toLowerCase()));
  if (another) {
    throw parseError(
      source.label,
      `it has both "${collection}" and "${another}". Import each list as a file of its own.`,
    );
  }
  return collection && !isRecord ? [`$.${collection}.*`] : ["$"];
}

/** Opens a JSON document or JSON Lines, as the format that was named or that its records show. */
export async function openJson(
  source: TextSource,
  head: string,
  options: ReadOptions,
): Promise<Detected> {
  const named = options.format === "native" || options.format === "graph" ? options.format : null;
  const byLine = !named && (await isJsonLines(source, head, options.format));
  const isList = byLine || head.trimStart().startsWith("[");
  const paths = named ?? (isList ? ["$.*"] : await recordPaths(source, options));
  if (paths === "native") return { format: paths, ...(await nativeReader(source, options)) };
  if (paths === "graph") return { format: paths, ...graphExportReader(source) };

  const items: JsonItems = byLine ? () => jsonLines(source) : () => jsonValues(source, paths);
  const sample: JsonItem[] = [];
  let format = options.format;
  for await (const item of items()) {
    if (!item.fault && item.section !== "next") sample.push(item);
    format ??= productOf(item, options);
    if (format || sample.length >= SAMPLE_RECORDS) break;
  }
  const [first] = sample;
  if (paths.includes("$.next") && (!first || first.section === "relations")) format ??= "mem0";
  format ??= byLine || /^(jsonl|ndjson)$/.test(extensionOf(source)) ? "jsonl" : "json";

  if (format === "chatgpt") return { format, ...chatGptReader(items, options) };
  if (format === "claude") return { format, ...claudeReader(items) };
  if (format === "server-memory") return { format, ...serverMemoryReader(items, options) };
  if (format === "mem0") return { format, ...mem0Reader(items, options) };
  const keys = isObject(first?.value) ? Object.keys(first.value) : undefined;
  if (
    paths[0] === "$" &&
    sample.length === 1 &&
    keys &&
    !matchColumns(keys, options.map).has("content")
  ) {
    throw parseError(
      source.label,
      `this is not an export, and ${noContent("field", keys, options.map)}.`,
    );
  }
  if (options.mode === "replace" && !isList && !options.format) {
    throw parseError(
      source.label,
      "this is not an export. To replace the database with its records, pass --format json.",
    );
  }
  const records: JsonItems = paths.includes("$.next")
    ? () => jsonValues(source, ["$.results.*"])
    : items;
  return { format, ...jsonRecordsReader(records, first, source.label, options) };
}

function productOf(item: JsonItem, options: ReadOptions): ImportFormat | undefined {
  if (options.map.content) return undefined;
  if (isChatGptConversation(item.value)) return "chatgpt";
  if (isClaudeConversation(item.value)) return "claude";
  if (isServerMemoryRecord(item.value)) return "server-memory";
  return isMem0Row(item) ? "mem0" : undefined;
}
