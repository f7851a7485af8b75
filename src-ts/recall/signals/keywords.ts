// Signals from the question's words. Each word counts once, where it is nearest, so context adds
// only what the memory itself lacks.

import { type Pool, REACH } from "../pool.js";

/** What a neighbour's word is worth, from `REACH` places before to `REACH` after. */
const NEARNESS = [0.5, 0.5, 1, 1, 0, 0.85, 0.7, 0.4, 0.4];

/** BM25: the question's words in the memory, by rarity. */
export function keywords(pool: Pool, row: number): number {
  let sum = 0;
  for (const term of pool.termsAround(row)) {
    sum += (pool.rarity[term] as number) * pool.match(row, term);
  }
  return sum;
}

/** The share of the question's identifiers, such as `ABC-123` or `C++`, that it holds exactly. */
export function identifier(pool: Pool, row: number): number {
  const { identifiers } = pool.question;
  if (identifiers.length === 0) return 0;
  return identifiers.filter((term) => pool.match(row, term) > 0).length / identifiers.length;
}

/** The words that it lacks and its neighbours in the thread hold. */
export function nearbyKeywords(pool: Pool, row: number): number {
  if (pool.thread(row) < 0) return 0;
  let sum = 0;
  for (const term of pool.termsAround(row)) {
    if (pool.match(row, term) > 0) continue;
    let best = 0;
    for (let offset = -REACH; offset <= REACH; offset++) {
      const other = pool.neighbour(row, offset);
      if (other < 0) continue;
      best = Math.max(best, (NEARNESS[offset + REACH] as number) * pool.match(other, term));
    }
    sum += (pool.rarity[term] as number) * best;
  }
  return sum;
}

/** The words that it lacks and the rest of its thread holds. */
export function threadKeywords(pool: Pool, row: number): number {
  if (pool.thread(row) < 0) return 0;
  let sum = 0;
  for (const term of pool.termsAround(row)) {
    if (pool.match(row, term) === 0) sum += pool.rarity[term] as number;
  }
  return sum;
}

/** The words that it lacks and the question just before it holds: an answer seldom repeats them. */
export function reply(pool: Pool, row: number): number {
  const previous = pool.neighbour(row, -1);
  if (previous < 0) return 0;
  let sum = 0;
  for (const term of pool.termsAround(row)) {
    if (pool.match(row, term) > 0) continue;
    sum += (pool.rarity[term] as number) * pool.match(previous, term);
  }
  if (sum === 0) return 0;
  const text = pool.texts.get(previous);
  if (text === undefined) return sum / 2;
  return /[?？؟]/.test(text) ? sum : 0;
}
