// Which turns of a conversation tend to hold facts, whatever is asked. A memory outside any thread
// was written to be kept, so it counts as an ordinary statement however short it is.

import type { Pool } from "../pool.js";

/** Beyond this many words, a turn is no likelier for being longer. */
const FULL_LENGTH = 50;
const ORDINARY_SUBSTANCE = 0.85;

const SUBSTANCES = Float64Array.from(
  { length: FULL_LENGTH + 1 },
  (_, length) => Math.log1p(length) / Math.log1p(FULL_LENGTH),
);

/** A longer turn says more than small talk does. */
export function substance(pool: Pool, row: number): number {
  if (pool.thread(row) < 0) return ORDINARY_SUBSTANCE;
  return SUBSTANCES[Math.min(pool.rows.length[row] as number, FULL_LENGTH)] as number;
}

/** It tells and does not ask. A stored question looks much like the one being asked. */
export function statement(pool: Pool, row: number): number {
  const text = pool.texts.get(row);
  if (text === undefined || !/[?？؟]/.test(text)) return 1;
  const ends = text.match(/[.!?](?=\s|$)|[。！？؟]/g) ?? [];
  const questions = ends.filter((end) => "?？؟".includes(end)).length;
  return questions === 0 ? 1 : 1 - questions / ends.length;
}
