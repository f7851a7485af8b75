// How much a memory matters whatever the question's words: the Python package's three terms.

import type { StoredMemory } from "../store/records.js";
import { DAY_MS } from "../time.js";

export const DECAY_PER_DAY = 0.05;
export const USAGE_SATURATION = 10;

/** The terms' weights in a hit's `importance`. */
export const STANDING_WEIGHTS = { recency: 0.4, entity: 0.4, usage: 0.2 } as const;

/** Each term is within 0 and 1. */
export type Standing = Record<keyof typeof STANDING_WEIGHTS, number>;

/** Halves about every 14 days. What lies in the future counts as new. */
export function recency(occurredAt: number, now: number): number {
  return Math.exp((-DECAY_PER_DAY * Math.max(now - occurredAt, 0)) / DAY_MS);
}

/** Grows with the first few accesses, and then no more. */
export function usage(accessCount: number): number {
  return Math.min(accessCount / USAGE_SATURATION, 1);
}

/** The three terms for one memory. */
export function standingOf(memory: StoredMemory, entities: string[], now: number): Standing {
  const matches = new Set(entities.filter((entity) => memory.entities.includes(entity))).size;
  return {
    recency: recency(memory.occurredAt, now),
    entity: matches === 0 ? 0 : matches / entities.length,
    usage: usage(memory.accessCount),
  };
}

/** The weighted sum of the terms. */
export function dynamicImportance(standing: Standing): number {
  return (
    STANDING_WEIGHTS.recency * standing.recency +
    STANDING_WEIGHTS.entity * standing.entity +
    STANDING_WEIGHTS.usage * standing.usage
  );
}
