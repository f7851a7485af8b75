// The data that the memory API returns. All of it is plain, and what is absent is null.

import type { Signals } from "../recall/index.js";
import type { JsonObject } from "../store/records.js";

/** What kind of statement a memory is. */
export type MemoryType = "memory" | "correction" | "preference" | "fact";

/** One remembered text. */
export interface Memory {
  /** 32 lower-case hex digits. */
  id: string;
  content: string;
  /** Its tags. */
  entities: string[];
  scope: string;
  type: MemoryType;
  /** From 0 to 1, fixed when written. */
  importance: number;
  /** When it was stored. */
  timestamp: Date;
  /** When it happened. */
  occurredAt: Date;
  author: string | null;
  thread: string | null;
  key: string | null;
  metadata: JsonObject | null;
  /** 0 as written; 1, 2 and 3 for daily, weekly and knowledge summaries. */
  summaryLevel: number;
  accessCount: number;
  lastAccessed: Date | null;
  /** When it was forgotten, corrected or compressed; null while it is live. */
  deletedAt: Date | null;
  /** Only with `includeEmbedding`. For a text embedded in windows, the first window's. */
  embedding?: number[] | null;
}

/** One result of `recall`. Its numbers are rounded to four places. */
export interface RecallHit {
  memory: Memory;
  /** The cosine with the query. */
  similarity: number;
  /** The blend of recency, matching tags and usage; `memory.importance` is the stored one. */
  importance: number;
  /** What the hits are ordered by. */
  compositeScore: number;
  signals: Signals;
}

/** One result of `search`. */
export interface SearchHit {
  id: string;
  similarity: number;
}

/** One page of `list`. */
export interface MemoryPage {
  memories: Memory[];
  /** Pass it back for the next page. Null at the end. */
  cursor: string | null;
}

/** What `memorizeMany` did. */
export interface MemorizeManyResult {
  /** In the order of the items. An unchanged item has the id of the memory that holds its key. */
  ids: string[];
  added: number;
  unchanged: number;
}

/** How far a long call has got. */
export interface Progress {
  done: number;
  /** Null where it is not known, as for a stream. */
  total: number | null;
}

/** A directed edge between two memories. */
export interface Link {
  id: string;
  sourceId: string;
  targetId: string;
  relationship: string;
  strength: number;
  timestamp: Date;
}

/** One page of `links`. */
export interface LinkPage {
  links: Link[];
  cursor: string | null;
}

/** A memory that `traverse` reached. */
export interface TraversalStep {
  memory: Memory;
  depth: number;
  /** The ids from a starting memory to this one. */
  path: string[];
}

/** Two live memories of one scope that seem to contradict each other. */
export interface Conflict {
  /** The newer of the two. */
  nodeA: Memory;
  nodeB: Memory;
  similarity: number;
  reason: string;
  suggestedResolution: string;
}

/** One page of `listConflicts`. It may be empty before the end. */
export interface ConflictPage {
  conflicts: Conflict[];
  cursor: string | null;
}

/** A record of which memories an answer was made from. */
export interface Trace {
  id: string;
  timestamp: Date;
  query: string;
  memoryIds: string[];
  response: string;
  scope: string;
  metadata: JsonObject;
}

/** What changed between two times. Both lists are newest first. */
export interface MemoryDiff {
  added: Memory[];
  removed: Memory[];
  t1Count: number;
  t2Count: number;
}

/** Counts of live memories and of the links between them. */
export interface Stats {
  nodeCount: number;
  edgeCount: number;
  /** Forgotten memories, which `restore` can bring back. */
  deletedCount: number;
  scopes: string[];
  avgImportance: number;
}

/** A field that `count` can group by. */
export type CountField = "scope" | "entity" | "type" | "author" | "thread";

/** How many memories pass a filter. */
export interface Counts {
  total: number;
  /** For each field asked for, its values, the most frequent first. */
  by: Partial<Record<CountField, { value: string; count: number }[]>>;
  /** With `bucketDays`: the periods that have memories, earliest first. */
  buckets: { start: Date; count: number }[];
}

/** How useful a store is likely to be, with advice. Scores are from 0 to 100. */
export interface HealthReport {
  overallScore: number;
  dimensions: {
    coverage: number;
    freshness: number;
    diversity: number;
    connectivity: number;
    persona: number;
  };
  gaps: string[];
  suggestions: string[];
  stats: {
    nodeCount: number;
    edgeCount: number;
    entityCount: number;
    scopeCount: number;
    personaFields: number;
  };
  /** Memories that nearly repeat an earlier one of their scope. Null with `nearCopies: false`. */
  nearCopyCount: number | null;
}

/** Text for a prompt, and the memories that it holds. */
export interface PromptContext {
  text: string;
  memories: Memory[];
}

/** What `reembed` did. */
export interface ReembedResult {
  model: string;
  /** How many memories this call gave vectors to. */
  reembedded: number;
}

/** Facts about a database as a whole. */
export interface DatabaseInfo {
  /** The file's real path, `:memory:`, or the server's URL without its password. */
  location: string;
  formatVersion: number;
  sizeBytes: number;
  /** The model and the length of the stored vectors. Null before the first. */
  model: string | null;
  dimensions: number | null;
  /** The SIMD kernel that searches it, or null where a server does. */
  kernel: string | null;
  /** Differs after any write, by any process. */
  revision: string;
  readOnly: boolean;
  /** A `reembed` was interrupted, so some memories have no vector until it is called again. */
  reembedPending: boolean;
}

/** One result of an MQL statement, keyed by the fields that it names. */
export type QueryRow = Record<string, unknown>;
