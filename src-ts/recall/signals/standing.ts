// Signals that order memories of about equal relevance.

import type { Pool } from "../pool.js";
import * as standing from "../standing.js";

/** How lately it happened. */
export function recency(pool: Pool, row: number): number {
  return standing.recency(pool.rows.occurredAt[row] as number, pool.now);
}

/** Its stored importance. */
export function importance(pool: Pool, row: number): number {
  return pool.rows.importance[row] as number;
}

/** The share of the tags asked for that it has. */
export function entity(pool: Pool, row: number): number {
  return (pool.rows.entityMatches[row] as number) / (pool.entityCount || 1);
}

/** How often it has been recalled, up to a few times. */
export function usage(pool: Pool, row: number): number {
  return standing.usage(pool.rows.accessCount[row] as number);
}
