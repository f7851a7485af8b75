// Times contestants on the same queries. They take turns in short rounds, so that a change in the
// machine's load falls on all of them.

import { type Latency, percentile } from "../lib/timing.js";
import type { Gloss } from "../lib/wordnet.js";
import type { Runner } from "./peers/searcher.js";
import { recallAgainst, type Truth } from "./truth.js";

const ROUND = 100;
/** A slow contestant stops after the round in which it has had this long. */
const PATIENCE_MS = 4_000;
const WARM_UP_MS = 3_000;

/** How one contestant did. */
export interface Result extends Latency {
  /** The rows that it gave for each query that it was asked. */
  found: number[][];
}

/** What to ask, and other queries to warm up on, so that none finds its own rows in a cache. */
export interface Course {
  queries: readonly Gloss[];
  warmUps: readonly Gloss[];
}

/** One result for each runner. */
export async function race(runners: Runner[], { queries, warmUps }: Course): Promise<Result[]> {
  const lanes = runners.map((runner) => ({
    runner,
    spent: 0,
    times: [] as number[],
    found: [] as number[][],
  }));
  for (const runner of runners) {
    const end = performance.now() + WARM_UP_MS;
    for (const [at, query] of warmUps.entries()) {
      if (performance.now() < end) await runner.ask(query, at);
    }
  }
  for (let first = 0; first < queries.length; first += ROUND) {
    for (const lane of lanes.filter(({ spent }) => spent < PATIENCE_MS)) {
      for (const [offset, query] of queries.slice(first, first + ROUND).entries()) {
        const start = performance.now();
        const asked = lane.runner.ask(query, first + offset);
        const answer = asked instanceof Promise ? await asked : asked;
        const ms = performance.now() - start;
        lane.spent += ms;
        lane.times.push(ms);
        lane.found.push(lane.runner.rowsOf(answer));
      }
    }
  }
  return lanes.map(({ times, found }) => ({
    median: percentile(times, 50),
    p99: percentile(times, 99),
    found,
  }));
}

/** Recall@10 over the queries that were asked. */
export function recallIn({ found }: Result, truth: Truth): number {
  return recallAgainst(truth.slice(0, found.length), found);
}
