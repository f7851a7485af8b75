import { connect, Index, type VectorQuery } from "@lancedb/lancedb";
import { batchesOf, GROUPS, type Rows, TOP_K } from "../data.js";
import { kept, versionOf } from "../kept.js";
import { HNSW, runner, type Searcher } from "./searcher.js";

const REFINED = 2;

/** LanceDB's HNSW over 8-bit vectors, refined from the floats. */
export async function openLance(rows: Rows): Promise<Searcher> {
  const path = await kept(`lancedb-${versionOf("@lancedb/lancedb")}-${rows.name}`, async (path) => {
    const records = [...batchesOf(rows, rows.count)].flat().map(({ row, embedding }) => ({
      row,
      // A number would become a float column, which takes no bitmap index.
      part: String(row % GROUPS),
      vector: Array.from(embedding),
    }));
    const table = await (await connect(path)).createTable("glosses", records);
    const config = Index.hnswSq({
      distanceType: "dot",
      numPartitions: 1,
      m: HNSW.links,
      efConstruction: HNSW.buildEffort,
    });
    await table.createIndex("vector", { config });
    await table.createIndex("part", { config: Index.bitmap() });
    table.close();
  });
  const table = await (await connect(path)).openTable("glosses");
  const searching = (ef: number, narrow: (query: VectorQuery, at: number) => VectorQuery) =>
    runner({
      ask({ embedding }, at) {
        // It refuses an effort below the number of rows that it refines.
        const effort = Math.max(ef, REFINED * TOP_K);
        const query = table
          .vectorSearch(embedding)
          .distanceType("dot")
          .ef(effort)
          .refineFactor(REFINED);
        return narrow(query, at).select(["row", "_distance"]).limit(TOP_K).toArray();
      },
      rowsOf: (records) => records.map(({ row }) => row),
    });
  return {
    name: "LanceDB",
    everywhere: (ef) => searching(ef, (query) => query),
    inGroups: (ef) => searching(ef, (query, at) => query.where(`part = '${at % GROUPS}'`)),
    close: () => table.close(),
  };
}
