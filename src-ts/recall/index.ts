// Finds the memories that answer a question.

import type { MemoryStore } from "../store/memory-store.js";
import { rankClassic } from "./classic.js";
import { rankHybrid } from "./hybrid.js";
import { favouredEntities, type RankedMemory, type RankRequest } from "./request.js";
import { dynamicImportance, standingOf } from "./standing.js";

export type { RankedMemory, Ranking, RankRequest, Signals } from "./request.js";

/** The best `topK` memories for a question, best first. Ties go by the order of writing. */
export async function rank(store: MemoryStore, request: RankRequest): Promise<RankedMemory[]> {
  const { now, touch } = request;
  const hits = await (request.ranking === "classic" ? rankClassic : rankHybrid)(store, request);
  if (touch && hits.length > 0) {
    store.touch(
      hits.map((hit) => hit.memory.id),
      now,
    );
  }
  const entities = favouredEntities(request);
  return hits.map(({ memory: found, similarity, compositeScore, signals }) => {
    const memory = touch
      ? { ...found, accessCount: found.accessCount + 1, lastAccessed: now }
      : found;
    for (const name in signals) signals[name] = round(signals[name] ?? 0);
    return {
      memory,
      similarity: round(similarity),
      importance: round(dynamicImportance(standingOf(memory, entities, now))),
      compositeScore: round(compositeScore),
      signals,
    };
  });
}

function round(value: number): number {
  // Adding 0 turns a negative zero into the zero that JSON would give back.
  return Math.round(value * 10_000) / 10_000 + 0;
}
