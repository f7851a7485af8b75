// What a store gathers for hybrid ranking: counts and cosines in columns, with no policy in them.
// Only memories that pass the filter count, in any pick, position or figure.

import type { StoreFilter } from "./queries.js";
import type { StoredMemory } from "./records.js";

/** The most memories that `cosineMean` and `cosineDeviation` are taken over. */
export const COSINE_SAMPLE = 256;

/** The most terms in a query. */
export const MAX_TERMS = 64;

/** One way of choosing candidates. Ties go to the one written first. */
export interface CandidatePick {
  /**
   * `cosine` is against the first vector, found as `search` finds it. `keywords` is BM25 (k1 1.2,
   * b 0.75, idf `ln(1 + (total - holders + 0.5) / (holders + 0.5))`) among memories that hold a
   * term, with the statistics of the whole filter. `recency` is the latest `occurredAt`.
   */
  by: "cosine" | "keywords" | "recency";
  limit: number;
  /** Narrows this pick alone, on top of the filter. */
  within?: Pick<StoreFilter, "author" | "entities" | "occurredFrom" | "occurredBefore">;
}

/** The candidates are the union of the picks, and the neighbours of those in their threads. */
export interface CandidateQuery {
  filter: StoreFilter;
  /** Each is checked as in a search. With none, a `cosine` pick is empty. */
  vectors: Float32Array[];
  model: string | null;
  /** Analysed and distinct. */
  terms: string[];
  picks: CandidatePick[];
  /** How many memories to add on each side of a picked one, from its thread (scope and name). */
  neighbours: number;
  /** The names that the `author` column points into. */
  authors: string[];
  /** The distinct tags that the `entityMatches` column counts. */
  entities: string[];
  /** Lets a store save time by picking with, and giving, cosines that are off by about 0.001. */
  allowEstimates?: boolean;
}

/** One row for each candidate, in the order of writing. */
export interface CandidateRows {
  count: number;
  /** The ids run together, 32 digits each. */
  ids: string;
  occurredAt: Float64Array;
  importance: Float64Array;
  accessCount: Uint32Array;
  /** In words, as the analyser counts them. */
  length: Uint32Array;
  /** An index into the query's `authors`, or -1. */
  author: Int32Array;
  entityMatches: Uint32Array;
  /** An index into `threads`, which are numbered as the rows first meet them, or -1. */
  thread: Int32Array;
  /** How many memories of its thread were written before it; 0 without a thread. */
  position: Uint32Array;
  /** At `row × vectors.length + v`: the cosine of the row's best vector, or NaN if it has none. */
  cosines: Float32Array;
  /** At `row × terms.length + t`: how often the row holds the term, up to 255. */
  termCounts: Uint8Array;
}

/** The threads that the candidates belong to, whole: members that are not candidates count too. */
export interface CandidateThreads {
  /** How many memories each has. */
  size: Uint32Array;
  /** At `thread × terms.length + t`: how many of them hold the term. */
  termHolders: Uint32Array;
}

/** Fetches candidates by their rows. One that has been erased meanwhile is null. */
export interface CandidateLookup {
  texts(rows: number[]): Promise<(string | null)[]>;
  /**
   * For rows whose texts have been fetched. If the cosines were estimates, each comes with its
   * exact cosine with the last vector, or 0 if it has no vector.
   */
  memories(rows: number[]): Promise<({ memory: StoredMemory; cosine?: number | null } | null)[]>;
}

/** The id of the memory in a row. */
export function idOfRow({ ids }: CandidateRows, row: number): string {
  return ids.slice(row * 32, row * 32 + 32);
}

export interface CandidateSet {
  /** How many memories pass the filter. */
  total: number;
  /** Their mean length in words; 0 if there are none. */
  meanLength: number;
  /** For each term, how many of them hold it. */
  termHolders: Uint32Array;
  /**
   * The mean and the population deviation of the first vector's cosine, or 0, over the `n` memories
   * that have a vector. Past `COSINE_SAMPLE` of them, over those at the places
   * `floor(i × n / COSINE_SAMPLE)` in the order of writing.
   */
  cosineMean: number;
  cosineDeviation: number;
  /** From a store that has a quicker way than `get`, and from any whose cosines are estimates. */
  lookup?: CandidateLookup;
  rows: CandidateRows;
  threads: CandidateThreads;
}
