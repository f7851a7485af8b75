// Checks the answers of a vector search.

/** The share of the true results that were found, over all queries. */
export function recallOf<Id>(found: readonly Id[][], truth: readonly Id[][]): number {
  const hits = truth.flatMap((ids, query) => ids.filter((id) => found[query]?.includes(id)));
  return hits.length / truth.flat().length;
}

/** The `count` best rows for a query, by a plain loop over unit vectors. */
export function bruteForce(
  rows: readonly Float32Array[],
  query: Float32Array,
  count: number,
): { row: number; similarity: number }[] {
  return rows
    .map((vector, row) => {
      let similarity = 0;
      for (let i = 0; i < query.length; i++) {
        similarity += (vector[i] as number) * (query[i] as number);
      }
      return { row, similarity };
    })
    .sort((a, b) => b.similarity - a.similarity)
    .slice(0, count);
}
