import { analyze } from "../store/analysis.js";
import type { MemoryStore } from "../store/memory-store.js";
import type { RankRequest, ScoredMemory } from "./request.js";

/** Ranks by an even blend of the cosine and the share of the question's rare words that are held. */
export async function rankHybrid(
  store: MemoryStore,
  request: RankRequest,
): Promise<ScoredMemory[]> {
  const { query, filter, model, topK, minSimilarity = -1 } = request;
  const vectors = request.embedding
    ? [request.embedding]
    : ((await request.embed?.([query])) ?? []);
  const terms = [...new Set(analyze([query])[0]?.terms)].slice(0, 64);
  const limit = topK + 50;
  const { rows, total, termHolders } = await store.candidates({
    filter,
    vectors,
    model,
    terms,
    picks: [
      { by: "cosine", limit },
      { by: "keywords", limit },
    ],
    neighbours: 0,
    authors: [],
    entities: [],
  });
  const rarity = Array.from(termHolders, (n) => Math.log(1 + (total - n + 0.5) / (n + 0.5)));
  const allRarity = rarity.reduce((sum, value) => sum + value, 0);
  const best = Array.from({ length: rows.count }, (_, row) => {
    const similarity = rows.cosines[row] || 0;
    const held = rarity.filter((_, term) => rows.termCounts[row * terms.length + term]);
    const keywords = held.reduce((sum, value) => sum + value / allRarity / 2, 0);
    const meaning = Math.max(similarity, 0) / 2;
    const id = rows.ids.slice(row * 32, row * 32 + 32);
    return { id, similarity, compositeScore: meaning + keywords, signals: { meaning, keywords } };
  })
    .filter((hit) => hit.similarity >= minSimilarity)
    .sort((a, b) => b.compositeScore - a.compositeScore)
    .slice(0, topK);
  const memories = await store.get(best.map((hit) => hit.id));
  return best.flatMap(({ id: _, ...scores }, at) => {
    const memory = memories[at];
    return memory ? { memory, ...scores } : [];
  });
}
