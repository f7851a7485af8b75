import {
  type ZVecCollection,
  ZVecCollectionSchema,
  ZVecCreateAndOpen,
  ZVecDataType,
  ZVecIndexType,
  ZVecMetricType,
  ZVecOpen,
  ZVecQuantizeType,
} from "@zvec/zvec";
import { batchesOf, DIMENSIONS, GROUPS, type Rows, TOP_K } from "../data.js";
import { kept, versionOf } from "../kept.js";
import { HNSW, runner, type Searcher } from "./searcher.js";

const PRECISIONS = {
  f32: ZVecQuantizeType.UNDEFINED,
  f16: ZVecQuantizeType.FP16,
  i8: ZVecQuantizeType.INT8,
};

/** How the index holds its vectors. Results from `i8` are refined from the floats. */
export type Precision = keyof typeof PRECISIONS;

/** Past this many rows the usual effort would take most of an hour on a core. */
const LARGE = 500_000;
/** The most documents that one insert takes. */
const BATCH = 1_024;

/** Stores the rows and builds the index, on every core. */
export function buildZvec(path: string, rows: Rows, precision: Precision): void {
  const schema = new ZVecCollectionSchema({
    name: "glosses",
    vectors: {
      name: "embedding",
      dataType: ZVecDataType.VECTOR_FP32,
      dimension: DIMENSIONS,
      indexParams: {
        indexType: ZVecIndexType.HNSW,
        metricType: ZVecMetricType.IP,
        m: HNSW.links,
        efConstruction: rows.count > LARGE ? HNSW.buildEffort / 2 : HNSW.buildEffort,
        quantizeType: PRECISIONS[precision],
        useContiguousMemory: true,
      },
    },
    fields: [
      { name: "content", dataType: ZVecDataType.STRING },
      {
        name: "part",
        dataType: ZVecDataType.INT32,
        indexParams: { indexType: ZVecIndexType.INVERT },
      },
    ],
  });
  const collection = ZVecCreateAndOpen(path, schema);
  for (const batch of batchesOf(rows, BATCH)) {
    collection.insertSync(
      batch.map(({ row, content, embedding }) => ({
        id: String(row),
        vectors: { embedding },
        fields: { content, part: row % GROUPS },
      })),
    );
  }
  collection.optimizeSync();
  const { docCount, indexCompleteness } = collection.stats;
  collection.closeSync();
  if (docCount !== rows.count || indexCompleteness.embedding !== 1) {
    throw new Error("zvec did not index every row.");
  }
}

/** zvec's HNSW, through its synchronous call, which is the quicker. */
export async function openZvec(rows: Rows, precision: Precision): Promise<Searcher> {
  const name = `zvec-${versionOf("@zvec/zvec")}-${precision}-${rows.name}`;
  const path = await kept(name, (path) => buildZvec(path, rows, precision));
  const collection: ZVecCollection = ZVecOpen(path, { readOnly: true });
  const searching = (ef: number, filterOf: (at: number) => { filter?: string }) =>
    runner({
      ask: ({ embedding }, at) =>
        collection.querySync({
          fieldName: "embedding",
          vector: embedding,
          topk: TOP_K,
          outputFields: [],
          params: { indexType: ZVecIndexType.HNSW, ef, isUsingRefiner: precision === "i8" },
          ...filterOf(at),
        }),
      rowsOf: (documents) => documents.map(({ id }) => Number(id)),
    });
  return {
    name: `zvec, ${precision}`,
    everywhere: (ef) => searching(ef, () => ({})),
    inGroups: (ef) => searching(ef, (at) => ({ filter: `part = ${at % GROUPS}` })),
    close: () => collection.closeSync(),
  };
}
