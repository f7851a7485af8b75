// The steps of one atomic write. Each sees the effect of those before it.

import type {
  Entry,
  MemoryFields,
  PlainEdge,
  PlainNode,
  StoredLink,
  Tombstone,
} from "./records.js";

/**
 * Stores a memory, unless its id is already held (`unchanged`) or has a tombstone (`erased`).
 *
 * If it is live and a live memory of its scope has its key, equal content gives `unchanged` with
 * that memory's id, and other content retires the holder as `resolves` does.
 */
export interface AddMemory {
  op: "add";
  memory: MemoryFields;
  vectors: Float32Array[];
  /** For a copy of another store's record. */
  version?: number;
  /**
   * For imports, so that what was forgotten stays forgotten: a forgotten memory with the same key
   * and content also gives `unchanged`, and a tombstone of the key gives `erased`.
   */
  respectRemovals?: boolean;
  /**
   * A memory to retire: unless already forgotten it is forgotten at the new one's `timestamp`, and
   * the new one gets a `corrects` link to it. Comes before the other links. `MEMORY_NOT_FOUND`.
   */
  resolves?: string;
  /** One link of strength 1 for each item, to the scope's newest other live memory with the tag. */
  relationships?: { entity: string; relationship: string }[];
  /**
   * `related_to` links to this many of the scope's newest other live memories that share a tag,
   * newest first. Strength is the share of this memory's distinct tags that the other has.
   * "Newest", here and above, is by order of writing.
   */
  autoLink?: number;
}

/** Keeps the first `deletedAt`: forgetting twice is `unchanged`. `MEMORY_NOT_FOUND`. */
export interface ForgetMemory {
  op: "forget";
  id: string;
}

/**
 * Sets the fields given; `deletedAt: null` restores. `MEMORY_NOT_FOUND`, or `INVALID_ARGUMENT` if
 * two live memories of a scope would share a key.
 */
export interface UpdateMemory {
  op: "update";
  id: string;
  fields: Partial<Omit<MemoryFields, "id" | "content" | "scope" | "accessCount" | "lastAccessed">>;
  version?: number;
}

/** Replaces a memory's vectors and leaves its version. A memory that is gone gives `erased`. */
export interface SetVectors {
  op: "setVectors";
  id: string;
  vectors: Float32Array[];
}

/** Drops every vector and the record of their model and dimension. */
export interface DropVectors {
  op: "dropVectors";
}

/**
 * Links two memories, forgotten or not. `MEMORY_NOT_FOUND`.
 *
 * With an `id` it is a copy of another store's link: a tombstone of the link or of an end gives
 * `erased`, and a link that is held gives `unchanged` unless a given `version` is at least its own
 * and the content differs, when it is `updated`.
 */
export interface PutLink {
  op: "link";
  link: Omit<StoredLink, "id" | "version"> & Partial<Pick<StoredLink, "id" | "version">>;
}

/** Stores an entry, unless its id is held (`unchanged`) or has a tombstone (`erased`). */
export interface PutEntry {
  op: "entry";
  entry: Entry;
  /** First removes the entries of the same kind, scope and key, leaving tombstones. */
  replace?: boolean;
}

/** Copies a record of the plain graph, by the same rules as a link with an id. */
export interface PutGraphRecord {
  op: "graph";
  record: PlainNode | PlainEdge;
}

/**
 * Removes a record with its edges, wipes it from the disk and leaves a tombstone. For a record
 * that is not held it only leaves the tombstone, and counts 0.
 */
export interface Erase extends Omit<Tombstone, "keyHash"> {
  op: "erase";
  keyHash?: string | null;
}

/** Erases a scope's memories, forgotten ones too, and its entries. Counts the memories. */
export interface EraseScope {
  op: "eraseScope";
  scope: string;
}

/** Empties the store: every record, tombstone and setting. */
export interface Clear {
  op: "clear";
}

/** Keeps a small piece of state, such as an unfinished job's, outside sync. Null removes it. */
export interface SetSetting {
  op: "setting";
  name: string;
  value: string | null;
}

export type Change =
  | AddMemory
  | ForgetMemory
  | UpdateMemory
  | SetVectors
  | DropVectors
  | PutLink
  | PutEntry
  | PutGraphRecord
  | Erase
  | EraseScope
  | Clear
  | SetSetting;

export interface Outcome {
  /** `erased` means refused because of a tombstone. Every removal and setting is `updated`. */
  status: "added" | "updated" | "unchanged" | "erased";
  /** The record that was written, or that stands in its place. */
  id?: string;
  /** For an added memory: its place in the order of writing. */
  sequence?: number;
  /** How many records an erasure removed. */
  count?: number;
}

export interface WriteContext {
  /** The time of the write, for versions and `deletedAt`. */
  now: number;
  /**
   * The model that made the vectors, or null for a caller who names none. The first vector records
   * the model and the dimension. After that another name is `MODEL_MISMATCH` (null, on either side,
   * matches any) and another length is `INVALID_ARGUMENT`.
   */
  model: string | null;
}
