// Ranks by a weighted sum of signals, in two passes: every candidate by its columns, and then a
// short list with its text.

import type { MemoryStore } from "../store/memory-store.js";
import { gather } from "./gather.js";
import type { Pool } from "./pool.js";
import type { RankRequest, ScoredMemory, Signals } from "./request.js";
import { SIGNALS, weightedSum } from "./signals/index.js";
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
  await fetchTexts(pool, shortList);
  // A memory that was erased since the candidates were gathered is left out.
  const held = shortList.filter((row) => pool.texts.has(row));
  const hits = await scored(pool, best(pool, held, weights, topK), weights);
  if (!holdsSpentTurn(pool)) return hits;
  return withSpentTurnsLast(hits, request, (narrowed) => rankHybrid(store, narrowed, weights));
}

/** Brings these rows' texts into the pool, and those of the turns before them that `reply` reads. */
export async function fetchTexts(pool: Pool, rows: number[]): Promise<void> {
  if (rows.length === 0) return;
  const previous = rows.filter((row) => SIGNALS.reply(pool, row) > 0);
  const wanted = [...new Set([...rows, ...previous.map((row) => pool.neighbour(row, -1))])];
  const texts = await pool.lookup.texts(wanted);
  wanted.forEach((row, at) => {
    const text = texts[at];
    if (typeof text === "string") pool.texts.set(row, text);
  });
}

/** Rows are in the order of writing, which breaks ties. */
function best(pool: Pool, rows: number[], weights: Weights, count: number): number[] {
  const sums = new Float64Array(pool.rows.count);
  const byRank = (a: number, b: number): number =>
    (sums[b] as number) - (sums[a] as number) || a - b;
  // Whenever twice enough are kept, the worse half goes and sets the bar for the rest.
  const kept: number[] = [];
  let least = Number.NEGATIVE_INFINITY;
  for (const row of rows) {
    const sum = weightedSum(pool, row, weights);
    if (sum < least) continue;
    sums[row] = sum;
    if (kept.push(row) < 2 * count) continue;
    kept.sort(byRank).length = count;
    least = sums[kept[count - 1] as number] as number;
  }
  return kept.sort(byRank).slice(0, count);
}

async function scored(pool: Pool, rows: number[], weights: Weights): Promise<ScoredMemory[]> {
  const found = rows.length > 0 ? await pool.lookup.memories(rows) : [];
  const hits: ScoredMemory[] = [];
  for (const [at, row] of rows.entries()) {
    const hit = found[at];
    if (!hit) continue;
    const { compositeScore, signals } = explain(pool, row, weights);
    const similarity = hit.cosine ?? pool.similarity(row);
    hits.push({ memory: hit.memory, similarity, compositeScore, signals });
  }
  return hits;
}

/** Squeezes the sum into 0 to 1, keeping its order, and shares the result out among the signals. */
function explain(
  pool: Pool,
  row: number,
  weights: Weights,
): Pick<ScoredMemory, "compositeScore" | "signals"> {
  const sum = weightedSum(pool, row, weights);
  const scale = sum ** 2 / (sum ** 3 + MIDDLING_SUM ** 3);
  const signals: Signals = { ...weights };
  for (const name of NAMES) signals[name] = weights[name] * SIGNALS[name](pool, row) * scale;
  return { compositeScore: sum * scale, signals };
}
