import type { StoreFilter } from "./queries.js";
import type { StoredMemory } from "./records.js";

/** Gathers what hybrid ranking weighs. Only memories that pass the filter count, in any figure. */
export interface CandidateQuery {
  filter: StoreFilter;
  vector: Float32Array | null;
  model: string | null;
  /** Analysed terms. */
  terms: string[];
  /** How many of the best by cosine, and of the best by BM25, to take. */
  vectorLimit: number;
  keywordLimit: number;
}

export interface Candidate {
  memory: StoredMemory;
  /** The cosine, or 0 without a vector on either side. */
  similarity: number;
  /** BM25. */
  keywordScore: number;
}

export interface CandidateSet {
  /** How many memories pass the filter. */
  total: number;
  candidates: Candidate[];
}
