// Ranks by a weighted sum of signals, in two passes: every candidate by its columns, and then a
// short list with its text.

import type { MemoryStore } from "../store/memory-store.js";
import { gather } from "./gather.js";
import type { Pool } from "./pool.js";
import type { RankRequest, ScoredMemory, Signals } from "./request.js";
import { SIGNALS } from "./signals/index.js";
import { withExactSimilarity } from "./similarity.js";
import { holdsSpentTurn, withSpentTurnsLast } from "./spent-turns.js";
import { WEIGHTS, type Weights } from "./weights.js";

/** The short list holds this many more than were asked for, and never fewer than the least. */
const SHORT_LIST_MARGIN = 10;
const SHORT_LIST_LEAST = 30;

/** The weighted sum that makes a `compositeScore` of one half. */
const MIDDLING_SUM = 10;

const NAMES = Object.keys(SIGNALS) as (keyof Weights)[];

/** The best memories by meaning, keywords and context together. */
export async function rankHybrid(
  store: MemoryStore,
  request: RankRequest,
  weights: Weights = WEIGHTS,
): Promise<ScoredMemory[]> {
  const { topK, minSimilarity = Number.NEGATIVE_INFINITY } = request;
  const pool = await gather(store, request);
  const eligible: number[] = [];
  for (let row = 0; row < pool.rows.count; row++) {
    if (pool.similarity(row) >= minSimilarity) eligible.push(row);
  }
  const shortListLength = Math.max(SHORT_LIST_LEAST, topK + SHORT_LIST_MARGIN);
  const shortList = best(pool, eligible, weights, shortListLength);
  await fetchTexts(store, pool, shortList, request.filter.scope);
  // A memory that was erased since the candidates were gathered is left out.
  const held = shortList.filter((row) => pool.memories.has(row));
  const hits = best(pool, held, weights, topK).flatMap((row) => {
    const memory = pool.memories.get(row);
    return memory
      ? { memory, similarity: pool.similarity(row), ...explain(pool, row, weights) }
      : [];
  });
  const asked = pool.vectors.at(-1);
  const found = pool.set.estimated && asked ? await withExactSimilarity(store, hits, asked) : hits;
  if (!holdsSpentTurn(pool)) return found;
  return withSpentTurnsLast(found, request, (narrowed) => rankHybrid(store, narrowed, weights));
}

/** Brings these rows' memories into the pool, and the turns before them that `reply` reads. */
export async function fetchTexts(
  store: MemoryStore,
  pool: Pool,
  rows: number[],
  scope?: string,
): Promise<void> {
  if (rows.length === 0) return;
  const previous = rows.filter((row) => SIGNALS.reply(pool, row) > 0);
  const wanted = [...new Set([...rows, ...previous.map((row) => pool.neighbour(row, -1))])];
  const memories = await store.get(
    wanted.map((row) => pool.id(row)),
    { scope },
  );
  wanted.forEach((row, at) => {
    const memory = memories[at];
    if (memory) pool.memories.set(row, memory);
  });
}

/** Rows are in the order of writing, which breaks ties. */
function best(pool: Pool, rows: number[], weights: Weights, count: number): number[] {
  const sums = new Float64Array(pool.rows.count);
  for (const name of NAMES) {
    const signal = SIGNALS[name];
    const weight = weights[name];
    for (const row of rows) sums[row] = (sums[row] as number) + weight * signal(pool, row);
  }
  // Sorting bare numbers is several times quicker, and leaves few rows to compare.
  const least = sums.toSorted().at(-count) ?? 0;
  return rows
    .filter((row) => (sums[row] as number) >= least)
    .sort((a, b) => (sums[b] as number) - (sums[a] as number) || a - b)
    .slice(0, count);
}

/** Squeezes the sum into 0 to 1, keeping its order, and shares the result out among the signals. */
function explain(
  pool: Pool,
  row: number,
  weights: Weights,
): Pick<ScoredMemory, "compositeScore" | "signals"> {
  const parts = NAMES.map((name) => weights[name] * SIGNALS[name](pool, row));
  const sum = parts.reduce((total, part) => total + part, 0);
  const scale = sum ** 2 / (sum ** 3 + MIDDLING_SUM ** 3);
  const signals: Signals = {};
  NAMES.forEach((name, at) => {
    signals[name] = (parts[at] as number) * scale;
  });
  return { compositeScore: sum * scale, signals };
}
