import hnswlib from "hnswlib-node";
import type { Gloss } from "../../lib/wordnet.js";
import { DIMENSIONS, GROUPS, type Rows, TOP_K } from "../data.js";
import { kept, versionOf } from "../kept.js";
import { HNSW, runner, type Searcher } from "./searcher.js";

/** hnswlib-node. It takes plain arrays, which are made once for each query and not timed again. */
export async function openHnswlib(rows: Rows): Promise<Searcher> {
  const path = await kept(`hnswlib-${versionOf("hnswlib-node")}-${rows.name}`, (path) => {
    const index = new hnswlib.HierarchicalNSW("ip", DIMENSIONS);
    index.initIndex(rows.count, HNSW.links, HNSW.buildEffort);
    let row = 0;
    for (const { embedding } of rows) index.addPoint(Array.from(embedding), row++);
    index.writeIndexSync(path);
  });
  const index = new hnswlib.HierarchicalNSW("ip", DIMENSIONS);
  index.readIndexSync(path);
  const arrays = new Map<Gloss, number[]>();
  const searching = (ef: number, filterOf: (at: number) => hnswlib.FilterFunction | undefined) =>
    runner({
      ask(query, at) {
        if (!arrays.has(query)) arrays.set(query, Array.from(query.embedding));
        index.setEf(ef);
        return index.searchKnn(arrays.get(query) as number[], TOP_K, filterOf(at));
      },
      rowsOf: ({ neighbors }) => neighbors,
    });
  return {
    name: "hnswlib-node",
    everywhere: (ef) => searching(ef, () => undefined),
    inGroups: (ef) => searching(ef, (at) => (row) => row % GROUPS === at % GROUPS),
    close() {},
  };
}
