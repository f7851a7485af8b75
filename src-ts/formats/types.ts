// The options and results of `importFrom` and `export`.

import type { Filter } from "../memory/inputs.js";
import type { Memory, Progress } from "../memory/types.js";

/** The formats that `export` writes. */
export const EXPORT_FORMATS = ["native", "context_prompt", "snapshot", "jsonl", "csv"] as const;

/** The formats that `importFrom` reads. */
export const IMPORT_FORMATS = [
  ...EXPORT_FORMATS,
  "tsv",
  "json",
  "markdown",
  "text",
  "chatgpt",
  "claude",
  "server-memory",
  "mem0",
  "sqlite",
  "graph",
] as const;

/** A format that `export` writes. */
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

/** A format that `importFrom` reads. `sqlite` is the Python package's file, `graph` liel's JSON. */
export type ImportFormat = (typeof IMPORT_FORMATS)[number];

/** A path to a file, a folder or a zip archive, or a stream of one file's bytes. */
export type ImportInput = string | AsyncIterable<Uint8Array | string>;

/** The options of `export`. Without a filter, a native export holds the whole database. */
export interface ExportOptions extends Filter {
  /** By default `native`, unless the path ends in `.csv`, `.jsonl`, `.md` or `.snapshot.txt`. */
  format?: ExportFormat;
  /** The budget of `context_prompt` and `snapshot`, at four characters to a token. Default 4,000. */
  maxTokens?: number;
}

/** How far an import has got. `done` stays 0 and `total` null while the files are being checked. */
export interface ImportProgress extends Progress {
  /** How many records have been checked. */
  checked: number;
}

/** The options of `importFrom`. */
export interface ImportOptions {
  /** `merge`, the default, only adds. `replace` empties the database, in the same transaction. */
  mode?: "merge" | "replace";
  /** By default it is told from the content. */
  format?: ImportFormat;
  /** Puts everything in this scope, whatever the file says. */
  scope?: string;
  /** The column for a field, such as `{ content: "Remarks" }`. `""` leaves a field without one. */
  map?: Record<string, string>;
  /** For a file that is neither UTF-8 nor marked, such as `windows-1250`. */
  encoding?: string;
  /** How to read a date such as 03/04/2025 where the file's other dates do not tell. */
  dateOrder?: "dmy" | "mdy" | "ymd";
  /** Counts a bad record as skipped, where it would otherwise stop the import before it writes. */
  skipInvalid?: boolean;
  /** Checks and counts, and writes nothing. */
  dryRun?: boolean;
  /** Called after each batch, of the check and then of the import. */
  onProgress?: (progress: ImportProgress) => void;
  /** Stops between two batches, with an `AbortError`. Importing again resumes. */
  signal?: AbortSignal;
}

/** How a dry run read one file. */
export interface ImportPreview {
  /** The path as it was given, or `archive.zip/entry`. */
  source: string;
  format: ImportFormat;
  /** Null for an SQLite file. */
  encoding: string | null;
  /** The column of each field, for a table or JSON records. */
  mapping: Record<string, string> | null;
  /** Its first five memories. */
  records: Pick<
    Memory,
    | "content"
    | "entities"
    | "scope"
    | "type"
    | "importance"
    | "occurredAt"
    | "author"
    | "thread"
    | "key"
    | "metadata"
  >[];
}

/** What `importFrom` did, or in a dry run would do. */
export interface ImportReport {
  /** `mixed` if the files are of several formats. */
  format: ImportFormat | "mixed";
  /** New memories. */
  added: number;
  /** Memories that were there already, or that have been forgotten since an earlier import. */
  unchanged: number;
  /** Records that were left out. `warnings` says why. */
  skipped: number;
  /** Present if there are any. */
  warnings?: string[];
  /**
   * For the Python package's formats, as it reports them: the same as `added`. For `graph`, its new
   * nodes, or in a dry run all of them.
   */
  importedNodes?: number;
  /** For a native export or an SQLite file, the new links. For `graph`, its new edges. */
  importedEdges?: number;
  /** For a native export or an SQLite file. */
  mode?: "merge" | "replace";
  /** For a `context_prompt` or `snapshot` export: its path. */
  source?: string;
  /** In a dry run, for the first 20 files. */
  files?: ImportPreview[];
}
