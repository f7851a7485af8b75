import type { Gloss } from "../../lib/wordnet.js";

/** One way of answering queries. Only `ask` is timed. */
export interface Runner<Answer = unknown> {
  /** `at` is the query's number. */
  ask(query: Gloss, at: number): Answer | Promise<Answer>;
  /** The numbers of the rows in an answer, best first. */
  rowsOf(answer: Answer): number[];
}

/** A peer's vector index, filled and ready. */
export interface Searcher {
  name: string;
  /** Searches every row, with this much effort: HNSW's `ef`. */
  everywhere(effort: number): Runner;
  /** Searches group `at % GROUPS`, if the peer can filter. */
  inGroups?(effort: number): Runner;
  close(): void;
}

/** Lets the type of an answer be inferred, and then forgets it. */
export function runner<Answer>(parts: Runner<Answer>): Runner {
  return parts;
}

/** Links for each node, and the effort of building: the usual choice for a recall near 1. */
export const HNSW = { links: 16, buildEffort: 200 };
