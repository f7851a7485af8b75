// Signals from the vectors. A memory outside any thread is its own context, and loses nothing by it.

import type { Pool } from "../pool.js";

/** How many deviations below the best cosine `nearest` reaches 0. */
const NEAREST_SPAN = 3;

/** How far the memory's cosine stands out from the store's. */
export function meaning(pool: Pool, row: number): number {
  return pool.closeness[row] as number;
}

/**
 * How near its cosine is to the best one. In a large store every candidate stands far out, where
 * `meaning` is nearly flat, and many share a word with the question by chance.
 */
export function nearest(pool: Pool, row: number): number {
  const behind = pool.bestStandard - (pool.standard[row] as number);
  return pool.crowding * Math.max(0, 1 - behind / NEAREST_SPAN);
}

/** The best `meaning` from two memories before it to one after: "Yes, last May" has none alone. */
export function nearbyMeaning(pool: Pool, row: number): number {
  let best = 0;
  for (let offset = -2; offset <= 1; offset++) {
    const other = pool.neighbour(row, offset);
    if (other >= 0) best = Math.max(best, meaning(pool, other));
  }
  return best;
}

/** The best `meaning` in its thread. */
export function threadMeaning(pool: Pool, row: number): number {
  const thread = pool.thread(row);
  return thread < 0 ? meaning(pool, row) : (pool.threadCloseness[thread] as number);
}
