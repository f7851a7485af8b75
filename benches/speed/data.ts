// The rows that every contestant stores, and the queries that it is asked.

import { seededRandom } from "../lib/sampling.js";
import type { Gloss } from "../lib/wordnet.js";

export const DIMENSIONS = 384;
export const TOP_K = 10;

/** Row `n` is in group `n % GROUPS`, so a filter on one group passes 1%, evenly scattered. */
export const GROUPS = 100;

/** Rows that can be read more than once without being held. Row `n` is the `n`th. */
export interface Rows extends Iterable<Gloss> {
  /** Names the rows in the cache. */
  name: string;
  count: number;
}

/** The first glosses. */
export function realRows(glosses: readonly Gloss[], count: number): Rows {
  const rows = glosses.slice(0, count);
  return { name: `real-${count}`, count, [Symbol.iterator]: () => rows.values() };
}

/** Each mixes two of the first 100,000 real vectors at random, and has the text of the heavier. */
export function mixedRows(glosses: readonly Gloss[], count: number): Rows {
  function* mix(): Generator<Gloss> {
    const random = seededRandom(7);
    const pick = () => glosses[Math.floor(random() * 100_000)] as Gloss;
    for (let row = 0; row < count; row++) {
      const [main, other, share] = [pick(), pick(), random() / 2];
      const embedding = new Float32Array(DIMENSIONS);
      for (let i = 0; i < DIMENSIONS; i++) {
        embedding[i] =
          (1 - share) * (main.embedding[i] as number) + share * (other.embedding[i] as number);
      }
      const scale = 1 / Math.sqrt(dot(embedding, embedding));
      for (let i = 0; i < DIMENSIONS; i++) embedding[i] = scale * (embedding[i] as number);
      yield { content: main.content, embedding };
    }
  }
  return { name: `mixed-${count}`, count, [Symbol.iterator]: mix };
}

/** The cosine of two unit vectors. */
export function dot(left: Float32Array, right: Float32Array): number {
  let sum = 0;
  for (let i = 0; i < left.length; i++) sum += (left[i] as number) * (right[i] as number);
  return sum;
}

/** The rows with their numbers, so many at a time. */
export function* batchesOf(rows: Rows, size: number): Generator<(Gloss & { row: number })[]> {
  let batch = [];
  let row = 0;
  for (const gloss of rows) {
    batch.push({ ...gloss, row: row++ });
    if (batch.length < size && row < rows.count) continue;
    yield batch;
    batch = [];
  }
}

/** The vectors end to end. */
export function matrixOf(glosses: readonly Gloss[]): Float32Array {
  const matrix = new Float32Array(glosses.length * DIMENSIONS);
  for (const [row, { embedding }] of glosses.entries()) matrix.set(embedding, row * DIMENSIONS);
  return matrix;
}
