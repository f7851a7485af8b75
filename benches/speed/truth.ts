// The right answers, from a brute-force search that is not ours.

import { readFileSync, writeFileSync } from "node:fs";
import usearch from "usearch";
import type { Gloss } from "../lib/wordnet.js";
import { batchesOf, DIMENSIONS, dot, GROUPS, matrixOf, type Rows, TOP_K } from "./data.js";
import { kept } from "./kept.js";

/** Beyond the top k, so that rows which tie for the last place are all known. */
const DEPTH = TOP_K + 6;
const TIE = 1e-6;

type Scored = [row: number, cosine: number];

/** For each query, the rows that may be in its top k. */
export type Truth = Set<number>[];

function winners(scored: Scored[]): Set<number> {
  const least = (scored.toSorted((a, b) => b[1] - a[1])[TOP_K - 1]?.[1] ?? -1) - TIE;
  return new Set(scored.flatMap(([row, cosine]) => (cosine >= least ? row : [])));
}

/** Among all the rows. */
export async function trueNearest(rows: Rows, queries: readonly Gloss[]): Promise<Truth> {
  const path = await kept(`truth-${rows.name}-${queries.length}`, (path) => {
    const best = queries.map((): Scored[] => []);
    const asked = matrixOf(queries);
    for (const batch of batchesOf(rows, 5_000)) {
      const found = usearch.exactSearch(
        matrixOf(batch),
        asked,
        DIMENSIONS,
        DEPTH,
        usearch.MetricKind.IP,
      );
      for (const [at, key] of found.keys.entries()) {
        const { row, embedding } = batch[Number(key)] as (typeof batch)[number];
        const query = Math.floor(at / DEPTH);
        best[query]?.push([row, dot(embedding, (queries[query] as Gloss).embedding)]);
      }
    }
    writeFileSync(path, JSON.stringify(best.map((scored) => [...winners(scored)])));
  });
  return JSON.parse(readFileSync(path, "utf8")).map((rows: number[]) => new Set(rows));
}

/** Query `n` is asked of group `n % GROUPS`. */
export function trueNearestInGroups(rows: Rows, queries: readonly Gloss[]): Truth {
  const all = [...rows];
  return queries.map(({ embedding }, at) => {
    const scored: Scored[] = [];
    for (let row = at % GROUPS; row < all.length; row += GROUPS) {
      scored.push([row, dot(embedding, (all[row] as Gloss).embedding)]);
    }
    return winners(scored);
  });
}

/** The share of the top k that was found, over all queries. */
export function recallAgainst(truth: Truth, found: readonly number[][]): number {
  const right = truth.flatMap((rows, at) =>
    [...new Set(found[at]?.slice(0, TOP_K))].filter((row) => rows.has(row)),
  );
  return right.length / (TOP_K * truth.length);
}
