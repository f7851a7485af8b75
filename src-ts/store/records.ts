// What a store holds. Times are whole milliseconds since the epoch, ids are 32 lower-case hex
// digits, and text is well-formed Unicode that may contain NUL.

/** Any value that JSON can hold. */
export type JsonValue = null | boolean | number | string | JsonValue[] | JsonObject;

/** A JSON object. Key order is not kept. */
export interface JsonObject {
  [key: string]: JsonValue;
}

/** The fields of a memory that its writer chooses. `id`, `content` and `scope` never change. */
export interface MemoryFields {
  id: string;
  content: string;
  entities: string[];
  scope: string;
  type: string;
  importance: number;
  timestamp: number;
  occurredAt: number;
  author: string | null;
  thread: string | null;
  key: string | null;
  metadata: JsonObject | null;
  summaryLevel: number;
  accessCount: number;
  lastAccessed: number | null;
  deletedAt: number | null;
}

/** A change sets a record's version to its time, or to the old version plus 1 if that is more. */
export interface Versioned {
  version: number;
}

export interface StoredMemory extends MemoryFields, Versioned {
  /** Rises in the order of writing, and breaks every tie. In a file it is the node's id. */
  sequence: number;
  /**
   * As they were given, one for each window of the text, though a file keeps one of extreme length
   * (beyond 10^±15) at length 1. Only present on request.
   */
  vectors?: Float32Array[];
}

/**
 * Graph properties as JSON that loses nothing. `{ $int: "…" }` is an integer beyond 2^53,
 * `{ $float: "…" }` a float that is whole or not finite, and `{ $map: {…} }` a map whose only key
 * would read as one of these.
 */
export type TaggedProperties = JsonObject;

/** An edge between two memories. */
export interface StoredLink extends Versioned {
  id: string;
  sourceId: string;
  targetId: string;
  relationship: string;
  strength: number;
  timestamp: number;
  /** All of the edge's properties, if the graph API made them other than these two fields. */
  properties?: TaggedProperties;
}

export type EntryKind = "Persona" | "Trace";

/** A persona value or a trace. Entries never change: a new one replaces the old. */
export interface Entry {
  id: string;
  kind: EntryKind;
  /** Null for the database's own persona. */
  scope: string | null;
  key: string | null;
  timestamp: number;
  /** The memories that it was made from, in order. They need not exist any more. */
  memoryIds: string[];
  data: JsonObject;
}

/** A node that belongs to the graph API alone. */
export interface PlainNode extends Versioned {
  kind: "node";
  id: string;
  labels: string[];
  properties: TaggedProperties;
}

/** An edge that is not between two memories. */
export interface PlainEdge extends Versioned {
  kind: "edge";
  id: string;
  label: string;
  from: string;
  to: string;
  properties: TaggedProperties;
}

/** What stays of a removed record, so that no sync or import brings it back. */
export interface Tombstone {
  /** Memories and entries are nodes; links are edges. */
  of: "node" | "edge";
  id: string;
  /**
   * For a memory that had a key: in hex, the first 16 bytes of the SHA-256 of the scope's UTF-8
   * length (4 bytes, little-endian), the scope and the key. For one that a sync merged into its
   * twin: the twin's id.
   */
  keyHash: string | null;
}
