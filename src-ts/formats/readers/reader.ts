// What every format's reader gives the import pipeline.

import type {
  Entry,
  MemoryFields,
  PlainEdge,
  PlainNode,
  StoredLink,
  Tombstone,
} from "../../store/records.js";

/** A memory as a file has it. The pipeline validates `item` as `memorizeMany` would. */
export interface MemoryRecord {
  kind: "memory";
  /** Where it is in its file, such as `line 3`. */
  place: string;
  item: Record<string, unknown>;
  /** What only a copy of a stored memory has. */
  stored?: Partial<
    Pick<
      MemoryFields,
      "id" | "timestamp" | "summaryLevel" | "accessCount" | "lastAccessed" | "deletedAt"
    >
  >;
  version?: number;
  /** One for each window of the text, still unchecked. */
  vectors?: unknown[];
}

export type ImportRecord =
  | MemoryRecord
  | { kind: "link"; link: Omit<StoredLink, "version">; version?: number }
  | { kind: "entry"; entry: Entry }
  | { kind: "graph"; record: PlainNode | PlainEdge }
  | { kind: "tombstone"; tombstone: Tombstone }
  /** Ends the import, unless invalid records are to be skipped. */
  | { kind: "invalid"; place: string; message: string }
  /** Left out on purpose. Counted by its reason, a plural such as "messages without text". */
  | { kind: "skipped"; reason: string }
  /** Something that the user should know. Equal ones are told once. */
  | { kind: "note"; message: string };

export interface Reader {
  /** Which column gives each field. */
  mapping?: Record<string, string>;
  /** Set for a copy of a database, with what it says of its vectors. */
  copy?: { model: string | null; dimensions: number | null };
  /** Called once to check the file and once to write it, and must give the same both times. */
  records(): AsyncIterable<ImportRecord>;
}

/** Thrown while converting one record, and turned into an `invalid` one by `converted`. */
export class BadRecord extends Error {}

/** The records that `convert` gives, or one `invalid` record in their place. */
export function converted(
  place: string,
  convert: () => ImportRecord | ImportRecord[],
): ImportRecord[] {
  try {
    return [convert()].flat();
  } catch (error) {
    if (error instanceof BadRecord) return [{ kind: "invalid", place, message: error.message }];
    // The call stack ran out inside a value.
    if (error instanceof RangeError)
      return [{ kind: "invalid", place, message: "it is nested too deeply" }];
    throw error;
  }
}
