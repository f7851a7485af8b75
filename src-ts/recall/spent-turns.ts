// A turn of importance 0 is spent: it is kept for the record of its conversation, and holds nothing
// to recall. A question that memory has answered is one. Asked again it matches better than any
// answer, and would lift its whole thread above the fact, so spent turns come after all else.

import type { Pool } from "./pool.js";
import type { RankRequest, ScoredMemory } from "./request.js";

/** The importance of a spent turn. */
export const SPENT = 0;

/** The `minImportance` that only spent turns fail. */
export const NOT_SPENT = 1e-9;

/** Whether any candidate is a spent turn. */
export function holdsSpentTurn(pool: Pool): boolean {
  for (let row = 0; row < pool.rows.count; row++) {
    if (pool.rows.importance[row] === SPENT && pool.thread(row) >= 0) return true;
  }
  return false;
}

/** Ranks again without the spent turns, and fills what room is left with those among `hits`. */
export async function withSpentTurnsLast(
  hits: ScoredMemory[],
  request: RankRequest,
  rank: (request: RankRequest) => Promise<ScoredMemory[]>,
): Promise<ScoredMemory[]> {
  const others = await rank({
    ...request,
    filter: { ...request.filter, minImportance: NOT_SPENT },
  });
  const spent = hits
    .filter(({ memory }) => memory.importance === SPENT)
    .map((hit) => ({ ...hit, compositeScore: 0, signals: {} }));
  return [...others, ...spent].slice(0, request.topK);
}
