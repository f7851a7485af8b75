import type { StoreFilter } from "../store/queries.js";
import type { StoredMemory } from "../store/records.js";

/** `hybrid` weighs meaning, keywords and context; `classic` is the Python package's formula. */
export type Ranking = "hybrid" | "classic";

/** What each signal added to a hit's `compositeScore`, by name. The values sum to the score. */
export type Signals = Record<string, number>;

/** A question to rank memories for. The caller has validated it. */
export interface RankRequest {
  query: string;
  /** The caller's own vector for the query. With it, `embed` is never called. */
  embedding: Float32Array | null;
  /** Gives one query vector for each text. Null where there is no embedder. */
  embed: ((texts: string[]) => Promise<Float32Array[]>) | null;
  model: string | null;
  /** Its `entities` both filter and raise the score. */
  filter: StoreFilter;
  /** Tags that raise the score and filter nothing, such as those guessed from a message. */
  boostEntities?: string[];
  topK: number;
  ranking: Ranking;
  /** Applies to the plain cosine, before the top k is taken. */
  minSimilarity?: number;
  /** What ages and dates in the question are measured from: `asOf`, or else the clock. */
  now: number;
  /** Whether the hits count as accessed. They then show their new count. */
  touch: boolean;
}

/** A memory with its scores, before rounding and before it counts as accessed. */
export interface ScoredMemory {
  memory: StoredMemory;
  /** The plain cosine with the query, or 0 without a vector on either side. */
  similarity: number;
  compositeScore: number;
  signals: Signals;
}

/** One result, with its numbers rounded to four places. */
export interface RankedMemory extends ScoredMemory {
  /** The blend of recency, tags and usage, not the stored importance. */
  importance: number;
}

/** The tags that raise a memory's score. */
export function favouredEntities({ filter, boostEntities = [] }: RankRequest): string[] {
  return [...(filter.entities ?? []), ...boostEntities];
}
