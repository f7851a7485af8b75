import type { MemoryStore } from "../store/memory-store.js";
import type { ScoredMemory } from "./request.js";

/** Replaces estimated cosines, which are good enough to rank by, with those of the stored vectors. */
export async function withExactSimilarity(
  store: MemoryStore,
  hits: ScoredMemory[],
  query: Float32Array,
): Promise<ScoredMemory[]> {
  const ids = hits.map(({ memory }) => memory.id);
  const memories = await store.get(ids, { includeVectors: true });
  return hits.flatMap((hit, at) => {
    const cosines = memories[at]?.vectors?.map((vector) => cosine(vector, query));
    return cosines ? { ...hit, similarity: cosines.length > 0 ? Math.max(...cosines) : 0 } : [];
  });
}

function cosine(a: Float32Array, b: Float32Array): number {
  let product = 0;
  let aSquares = 0;
  let bSquares = 0;
  for (let i = 0; i < a.length; i++) {
    const x = a[i] as number;
    const y = b[i] as number;
    product += x * y;
    aSquares += x * x;
    bSquares += y * y;
  }
  return product / Math.sqrt(aSquares * bSquares) || 0;
}
