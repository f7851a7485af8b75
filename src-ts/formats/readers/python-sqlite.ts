// The Python package's own `.loci` file, read by SQLite in WebAssembly.

import { constants, copyFile } from "node:fs/promises";
import type { Database } from "node-sqlite3-wasm";
import type { JsonObject, JsonValue } from "../../store/records.js";
import { fileError, parseError } from "../file-errors.js";
import { arrayOf, textOf } from "../input/json.js";
import { type Source, spool } from "../input/source.js";
import type { Workspace } from "../input/workspace.js";
import type { NativeSection } from "../native-layout.js";
import { CopyRecords } from "./copy.js";
import { BadRecord, converted, type ImportRecord, type Reader } from "./reader.js";

/** Recall rewrites rows, so only their times tell the order of writing. */
const BY_TIME = "ORDER BY julianday(timestamp), timestamp, rowid";
const TABLES: [table: string, section: NativeSection, order: string][] = [
  ["nodes", "nodes", BY_TIME],
  ["personas", "persona", "ORDER BY key"],
  ["traces", "traces", BY_TIME],
  ["edges", "edges", BY_TIME],
];
const JSON_COLUMNS = ["embedding", "entity_tags", "node_ids_used", "metadata"];
const MEMORY_TYPES: JsonValue[] = ["memory", "correction", "preference", "fact"];
const USUAL_DIMENSIONS = `
  SELECT json_array_length(embedding) AS length FROM nodes
  WHERE json_valid(embedding) AND length > 0 GROUP BY length ORDER BY count(*) DESC, length = 384 DESC`;

/** Reads every table, mending what Python let in and we do not, with a note for each kind. */
export async function pythonSqliteReader(
  source: Source,
  options: { now: number; scope?: string; workspace: Workspace },
): Promise<Reader> {
  const database = await openCopy(source, options.workspace);
  const sql = <Result>(run: () => Result): Result => {
    try {
      return run();
    } catch (cause) {
      throw parseError(source.label, `SQLite cannot read it: ${(cause as Error).message}.`, cause);
    }
  };
  // Only then does this build of SQLite open a file that is in WAL mode.
  sql(() => database.exec("PRAGMA locking_mode = EXCLUSIVE"));
  const tables = sql(() => database.all("SELECT name FROM sqlite_master WHERE type = 'table'"));
  const has = (table: string): boolean => tables.some(({ name }) => name === table);
  if (!has("nodes")) {
    throw parseError(
      source.label,
      'this SQLite file has no "nodes" table, so it is not the Python locidb\'s.',
    );
  }
  const dimensions = Number(sql(() => database.get(USUAL_DIMENSIONS))?.length) || null;

  return {
    copy: { model: null, dimensions },
    async *records() {
      const copy = new CopyRecords(options);
      for (const [table, section, order] of TABLES.filter(([name]) => has(name))) {
        // Sorting whole rows would hold every vector in memory.
        const places = sql(() => database.all(`SELECT rowid AS place FROM ${table} ${order}`));
        for (const { place: rowid } of places) {
          const row = sql(() =>
            database.get(`SELECT * FROM ${table} WHERE rowid = ?`, rowid as number),
          );
          const place = `row ${rowid} of ${table}`;
          yield* converted(place, () => {
            const record = parseColumns(row as JsonObject);
            if (table === "nodes" && !textOf(record.content)) {
              return { kind: "skipped", reason: "memories without text" };
            }
            const notes = mend(record, dimensions).map(
              (message): ImportRecord => ({ kind: "note", message }),
            );
            return [...notes, copy.convert(section, record, place)];
          });
        }
      }
    },
  };
}

/** SQLite locks a file by writing beside it, and may roll a journal back: the user's is left alone. */
async function openCopy(source: Source, workspace: Workspace): Promise<Database> {
  const path = await spool(source.bytes(), source.label, workspace);
  for (const suffix of source.path ? ["-journal", "-wal"] : []) {
    await copyFile(source.path + suffix, path + suffix, constants.COPYFILE_EXCL).catch((cause) => {
      if (cause.code !== "ENOENT") throw fileError("read", source.label + suffix, cause);
    });
  }
  const { default: sqlite } = await import("node-sqlite3-wasm");
  const database = new sqlite.Database(path, { fileMustExist: true });
  workspace.onClose(() => database.close());
  return database;
}

function parseColumns(row: JsonObject): JsonObject {
  for (const column of JSON_COLUMNS.filter((name) => typeof row[name] === "string")) {
    try {
      row[column] = JSON.parse(row[column] as string);
    } catch {
      // Python writes NaN into a vector as it is; such a vector is made again.
      if (column !== "embedding") throw new BadRecord(`${column} is not JSON`);
      row[column] = [];
    }
  }
  return row;
}

/** Changes the row in place, and says what it changed. */
function mend(row: JsonObject, dimensions: number | null): string[] {
  const notes: string[] = [];
  for (const column of ["importance", "strength"]) {
    const value = row[column];
    if (typeof value !== "number" || (value >= 0 && value <= 1)) continue;
    row[column] = value < 0 ? 0 : 1;
    notes.push(`moved each ${column} outside 0 to 1 to the nearer end`);
  }
  if (row.memory_type != null && !MEMORY_TYPES.includes(row.memory_type)) {
    row.metadata = { memory_type: row.memory_type };
    row.memory_type = "memory";
    notes.push('stored each unknown type as "memory", with its name in the metadata');
  }
  const vector = arrayOf(row.embedding);
  if (vector.length > 0 && vector.length !== dimensions) {
    row.embedding = [];
    notes.push("left out the vectors of a wrong length");
  }
  if (Array.isArray(row.entity_tags)) row.entity_tags = row.entity_tags.filter((tag) => tag !== "");
  if (row.context_scope === "") row.context_scope = null;
  if (row.scope === "") row.scope = null;
  if (row.relationship_type === "") row.relationship_type = "related_to";
  return notes;
}
