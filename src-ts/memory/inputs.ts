// What the memory API takes. An option that is null counts as not given.

import type { Embedder } from "../embed/embedder.js";
import type { SourceInput } from "../graph/conventions/source.js";
import type { NodeRef } from "../graph/types.js";
import type { Ranking } from "../recall/index.js";
import type { PostgresPool } from "../store/postgres/pool.js";
import type { JsonValue } from "../store/records.js";
import type { CountField, Memory, MemoryType, Progress } from "./types.js";

/** A `Date`, or ISO 8601 text. Text without a zone is UTC. */
export type Time = Date | string;

/** An array of numbers or a typed array. `Float32Array` is the fastest. */
export type Vector = ArrayLike<number>;

/** The options of `LociDB.open`. */
export interface OpenOptions {
  /** The bundled MiniLM by default. Null for keywords and the caller's own vectors only. */
  embedder?: Embedder | null;
  readOnly?: boolean;
  /** Keeps every other handle out until this one closes. */
  exclusive?: boolean;
  /** Whether a missing database is made. True unless `readOnly`. */
  create?: boolean;
  /** How long to wait for another handle's lock before `BUSY`. Default 5,000. */
  busyTimeoutMs?: number;
  /** With `full`, the default, a resolved write survives power loss. With `normal` it may not. */
  durability?: "full" | "normal";
  /** Gives the present time. */
  clock?: () => Date;
  /** For a `postgres://` URL: a `pg.Pool` of your own, which `close` leaves open. */
  pool?: PostgresPool;
}

/** The options of `memorize`. */
export interface MemorizeOptions {
  /** Tags: at most 256. */
  entities?: readonly string[];
  /** Default `global`. */
  scope?: string;
  /** From 0 to 1. Default 0.8 with tags and 0.4 without. */
  importance?: number;
  type?: MemoryType;
  /** The id of a memory that this one replaces. */
  resolve?: string;
  /** Links to the scope's newest memory with each tag, in place of the automatic links. */
  relationships?: readonly { targetEntity: string; type?: string }[];
  /** Who said it. */
  author?: string | null;
  /** The conversation that it belongs to. */
  thread?: string | null;
  /** When it happened. Default now. */
  occurredAt?: Time;
  /** The caller's own id. Written again with other content, it supersedes the old memory. */
  key?: string | null;
  /** A JSON object. A `Date` in it is stored as ISO text. */
  metadata?: object | null;
  /** The caller's own vector. The embedder is not called for this memory. */
  embedding?: Vector | null;
  /** How many of the scope's newest memories that share a tag to link to. Default 8. */
  autoLink?: number;
  /** Where it came from: a URL, a path, a description of a `Source`, or a node of the graph. */
  source?: SourceInput | Exclude<NodeRef, string> | null;
}

/** One item of `memorizeMany`. */
export interface MemorizeItem extends MemorizeOptions {
  content: string;
}

/** The options of `correct`. `scope` and `entities` default to those of the old memory. */
export type CorrectOptions = Omit<MemorizeOptions, "resolve" | "type">;

/** The options of a call that may take long. */
export interface JobOptions {
  onProgress?: (progress: Progress) => void;
  /** Stops the call at its next step, with an `AbortError`. */
  signal?: AbortSignal;
}

/** Tests on a metadata field. All that are given must hold, and an absent field counts as null. */
export interface WhereOperators {
  in?: readonly (JsonValue | Date)[];
  ne?: JsonValue | Date;
  gt?: number | string | Date;
  gte?: number | string | Date;
  lt?: number | string | Date;
  lte?: number | string | Date;
}

/** The options of a call that can be narrowed to one scope. */
export interface ScopeOption {
  /** Without it, every scope. */
  scope?: string;
}

/** Which memories a call sees. All that is given must hold, before any top k is taken. */
export interface Filter extends ScopeOption {
  /** At least one of these tags. */
  entities?: readonly string[];
  type?: MemoryType;
  author?: string;
  thread?: string;
  /** The least stored importance. */
  minImportance?: number;
  /** Happened within this many days before now, or before `asOf`. */
  timeWindowDays?: number | null;
  /** Happened at or after this. */
  after?: Time;
  /** Happened before this. */
  before?: Time;
  /** The memories that were held at this time, in place of those that are live now. */
  asOf?: Time;
  /** For each top-level metadata field, the value that it must equal, or tests. */
  where?: Record<string, null | boolean | number | string | Date | JsonValue[] | WhereOperators>;
}

/** The options of `get`. */
export interface GetOptions {
  includeEmbedding?: boolean;
}

/** The options of `recall`. */
export interface RecallOptions extends Filter, GetOptions {
  /** Default 10, at most 10,000. */
  topK?: number;
  /** Default `hybrid`. */
  ranking?: Ranking;
  /** The query's vector. The embedder is then not called. */
  embedding?: Vector;
  /** The least cosine. */
  minSimilarity?: number;
  /** Tags that raise a score and filter nothing. */
  boostEntities?: readonly string[];
  /** Whether hits count as accessed. Default true; never with `asOf` or on a read-only handle. */
  touch?: boolean;
}

/** The options of `search`. */
export interface SearchOptions extends Filter {
  /** Default 10, at most 10,000. */
  topK?: number;
  /** Scores every vector in full, without the quantised scan. */
  exact?: boolean;
}

/** The options of a call that gives one page. */
export interface PageOptions {
  /** `Infinity` gives everything. */
  limit?: number;
  /** From the page before. */
  cursor?: string | null;
}

/** The options of `list`. `limit` is 100 by default. */
export interface ListOptions extends Filter, GetOptions, PageOptions {
  includeDeleted?: boolean;
}

/** The options of `count`. */
export interface CountOptions extends Filter {
  by?: readonly CountField[];
  /** Also counts by `occurredAt`, in periods of this many days from the start of 1970, UTC. */
  bucketDays?: number;
  includeDeleted?: boolean;
}

/** The options of `link`. */
export interface LinkOptions {
  /** Default `related_to`. */
  relationship?: string;
  /** From 0 to 1. Default 1. */
  strength?: number;
}

/** The options of `links`. `limit` is 100 by default. */
export interface LinksOptions extends PageOptions {
  /** Default `both`: the outgoing links, then the incoming. */
  direction?: "out" | "in" | "both";
  relationships?: readonly string[];
}

/** The options of `traverse`. */
export interface TraverseOptions extends ScopeOption {
  /** The kinds of link to follow. Default all. */
  relationships?: readonly string[];
  /** Default 3. */
  depth?: number;
}

/** The options of `getCorrections` and `traces`. */
export interface RecentOptions extends ScopeOption {
  /** Default 50. `Infinity` gives everything. */
  limit?: number;
}

/** The options of `timeline`. */
export interface TimelineOptions extends ScopeOption {
  entity?: string;
  /** Default 100. `Infinity` gives everything. */
  limit?: number;
}

/** What makes two memories alike enough to conflict. */
export interface ConflictCriteria extends ScopeOption {
  /** The least cosine. Default 0.85. */
  similarityThreshold?: number;
  /** How many of its most similar earlier memories each is compared with. Default 32. */
  neighbours?: number;
}

/** The options of `checkConflicts`. */
export interface ConflictOptions extends ConflictCriteria, JobOptions {}

/** The options of `listConflicts`. `limit` is how many memories to examine: 1,000 by default. */
export interface ListConflictsOptions extends ConflictCriteria, PageOptions {}

/** What `storeTrace` records. */
export interface TraceInput {
  query: string;
  memoryIds?: readonly string[];
  response?: string;
  /** Default `global`. */
  scope?: string;
  metadata?: object | null;
}

/** The options of `health`. */
export interface HealthOptions extends ScopeOption, JobOptions {
  /** Whether to count near-copies, which costs a search for each memory. Default true. */
  nearCopies?: boolean;
}

/** The group of memories that a summary is wanted for. */
export interface SummaryRequest {
  /** Newest first, like the texts. */
  memories: Memory[];
  scope: string;
  /** 1 for a day, 2 for a week and 3 for a quarter. */
  level: number;
  /** The day, the week's Monday, or the quarter: `2026-03-02`, `2026-Q1`. */
  period: string;
  /** The length to aim for, in characters. */
  maxLength: number;
}

/** Writes one summary, usually with a language model. */
export type Summarizer = (texts: string[], request: SummaryRequest) => string | Promise<string>;

/** The options of `compress`. */
export interface CompressOptions extends ScopeOption, JobOptions {
  /** The age at which memories become daily summaries, and below which nothing changes. Default 2. */
  olderThanDays?: number;
  /** The age at which daily summaries become weekly ones. Default 30. */
  weeklyAfterDays?: number;
  /** The age at which weekly summaries become knowledge summaries. Default 90. */
  knowledgeAfterDays?: number;
  /** The most characters in a summary, after its heading. Default 1,000. */
  maxLength?: number;
  /** In place of the built-in choice of sentences. */
  summarize?: Summarizer;
}

/** The options of `context`. By default `topK` grows with the budget. */
export interface ContextOptions extends Omit<RecallOptions, "includeEmbedding"> {
  /** The budget, at four bytes of UTF-8 to a token. Default 2,000. */
  maxTokens?: number;
}
