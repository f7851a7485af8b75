import usearch from "usearch";
import { batchesOf, DIMENSIONS, matrixOf, type Rows, TOP_K } from "../data.js";
import { kept, versionOf } from "../kept.js";
import { HNSW, runner, type Searcher } from "./searcher.js";

function newIndex(): InstanceType<typeof usearch.Index> {
  return new usearch.Index({
    dimensions: DIMENSIONS,
    metric: usearch.MetricKind.IP,
    quantization: usearch.ScalarKind.F16,
    connectivity: HNSW.links,
    expansion_add: HNSW.buildEffort,
    expansion_search: TOP_K,
    multi: false,
  });
}

/** USearch in half precision. Its effort is fixed when it opens, so it is asked for more rows. */
export async function openUsearch(rows: Rows): Promise<Searcher> {
  const path = await kept(`usearch-${versionOf("usearch")}-${rows.name}`, (path) => {
    const index = newIndex();
    for (const batch of batchesOf(rows, 10_000)) {
      const keys = BigUint64Array.from(batch, ({ row }) => BigInt(row));
      index.add(keys, matrixOf(batch));
    }
    index.save(path);
  });
  const index = newIndex();
  index.load(path);
  return {
    name: "usearch, f16",
    everywhere: (ef) =>
      runner({
        ask: ({ embedding }) => index.search(embedding, ef, 1),
        rowsOf: ({ keys }) => Array.from(keys.subarray(0, TOP_K), Number),
      }),
    close() {},
  };
}
