import type { EntryKind, JsonValue, StoredMemory } from "./records.js";

/**
 * Tests on one top-level metadata field; all that are given must hold. Equality is deep, and an
 * absent field counts as null. The orderings compare two numbers, or two strings by code point, and
 * fail for any other pair.
 */
export interface MetadataCondition {
  field: string;
  in?: JsonValue[];
  ne?: JsonValue;
  gt?: number | string;
  gte?: number | string;
  lt?: number | string;
  lte?: number | string;
}

/** Which memories a call sees. All that is given must hold. */
export interface StoreFilter {
  scope?: string;
  /** At least one of these tags. An empty list is no filter. */
  entities?: string[];
  type?: string;
  author?: string;
  thread?: string;
  summaryLevel?: number;
  minImportance?: number;
  /** `occurredAt` is at or after this. */
  occurredFrom?: number;
  /** `occurredAt` is strictly before this. */
  occurredBefore?: number;
  /** Stored at or before this, and not forgotten until after it, in place of "live now". */
  asOf?: number;
  /** Forgotten memories pass too. */
  includeDeleted?: boolean;
  /** Only memories that have no vector. */
  withoutVector?: boolean;
  where?: MetadataCondition[];
}

/** One page of a listing. A cursor is opaque, and stays valid across writes. */
export interface Page<T> {
  items: T[];
  cursor: string | null;
}

export interface PageQuery {
  /** Without it, everything. */
  limit?: number;
  cursor?: string;
}

export interface ListQuery extends PageQuery {
  filter: StoreFilter;
  /** Ties go by `sequence`, in the same direction. */
  orderBy: "sequence" | "timestamp" | "occurredAt";
  descending: boolean;
  includeVectors?: boolean;
}

/**
 * Ranks by `similarity × cosine + recency × exp(-decayPerDay × age) + entity × share +
 * usage × min(accessCount / usageSaturation, 1)`, where the age is in days from `occurredAt` to
 * `now`, never below 0, and the share is the number of distinct `entities` among the memory's tags
 * over the length of `entities`.
 */
export interface Blend {
  similarity: number;
  recency: number;
  decayPerDay: number;
  now: number;
  entity: number;
  entities: string[];
  usage: number;
  usageSaturation: number;
}

/** A memory scores as its best vector; one with no vector is never found. */
export interface SearchQuery {
  vector: Float32Array;
  /** Checked with the vector's length as in a write. */
  model: string | null;
  filter: StoreFilter;
  topK: number;
  exact?: boolean;
  /** Applies to the cosine, before the top k is taken. */
  minSimilarity?: number;
  blend?: Blend;
  includeMemories?: boolean;
}

/** Best first; ties go to the one written first. */
export interface SearchHit {
  id: string;
  similarity: number;
  memory?: StoredMemory;
}

/** Finds, for each of a page of memories, the most similar earlier ones of its own scope. */
export interface SimilarPairsQuery extends PageQuery {
  filter: StoreFilter;
  minSimilarity: number;
  /** The most pairs for each memory. Without it, a cluster of n near-copies gives n² / 2. */
  neighbours?: number;
}

export interface SimilarPair {
  /** The one written later. Pages go by its `sequence`, rising; `limit` counts these, not pairs. */
  laterId: string;
  earlierId: string;
  similarity: number;
}

/** Links in the order of creation. Every condition that is given must hold. */
export interface LinkQuery extends PageQuery {
  sourceIds?: string[];
  targetIds?: string[];
  /** An empty list is no filter. */
  relationships?: string[];
  /** Both ends pass this. Without it, forgotten ends count too. */
  within?: StoreFilter;
}

/** Entries by `timestamp`, newest first; ties go to the one written last. */
export interface EntryQuery extends PageQuery {
  kind: EntryKind;
  /** Null selects the entries that have no scope; leaving it out selects all. */
  scope?: string | null;
  ids?: string[];
  /** Made from at least one of these memories. */
  usingAny?: string[];
}

export interface KeyStatus {
  /** Every memory that has had the key, in the order of writing. */
  memories: Pick<StoredMemory, "id" | "content" | "deletedAt">[];
  /** A memory with the key was erased. */
  erased: boolean;
}

export type Facet = "scope" | "entity" | "type" | "author" | "thread";

export interface SummaryQuery {
  filter: StoreFilter;
  /** The fields whose distinct values to count. */
  facets?: Facet[];
  countLinks?: boolean;
  /** Counts memories by `occurredAt`, in buckets of this many milliseconds from the epoch. */
  bucketMs?: number;
}

/** Figures over the memories that pass a filter. Means are 0 when there are none. */
export interface Summary {
  count: number;
  meanImportance: number;
  meanOccurredAt: number;
  /** For each facet asked for, its values in code-point order. */
  facets: Partial<Record<Facet, { value: string; count: number }[]>>;
  /** Links with both ends among them; 0 unless asked for. */
  linkCount: number;
  /** The buckets that are not empty, earliest first. */
  buckets: { start: number; count: number }[];
}
