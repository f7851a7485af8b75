import { expect, it } from "vitest";
import type { MemoryStore } from "../../../src-ts/store/memory-store.js";
import { openPostgresStore } from "../../../src-ts/store/postgres/index.js";
import type { SearchQuery } from "../../../src-ts/store/queries.js";
import { countingPool, runSql, schemaOf, tempPostgresUrl } from "../../support/postgres.js";
import { add, FILE, id, numbers, OPTIONS, open, seededRandom, write } from "../contract/harness.js";

const random = seededRandom(7);
const draw = (length = 16) => Float32Array.from({ length }, () => random() - 0.5);

/** 1,500 memories in the scope `large`, one in a hundred of them by Ada, and 100 in `small`. */
const MEMORIES = Array.from({ length: 1600 }, (_, index) =>
  add(
    index,
    { scope: index < 1500 ? "large" : "small", author: index % 100 === 0 ? "Ada" : null },
    { vectors: [draw()] },
  ),
);

async function indexesAt(url: string): Promise<{ name: string; scans: number }[]> {
  return runSql(
    url,
    `SELECT indexrelname AS name, idx_scan::integer AS scans FROM pg_stat_user_indexes
    WHERE schemaname = $1 AND indexrelname LIKE 'hnsw%'`,
    [schemaOf(url)],
  );
}

async function indexedStore(): Promise<{ url: string; store: MemoryStore }> {
  const url = `${await tempPostgresUrl({ partitions: 1 })}&hnsw_threshold=1000`;
  const importer = await open(url);
  await write(importer, ...MEMORIES);
  await importer.close();
  return { url, store: await open(url) };
}

async function nearest(store: MemoryStore, query: Partial<SearchQuery>): Promise<number[]> {
  const base = { vector: draw(), model: null, filter: {}, topK: 10 };
  return numbers(await store.search({ ...base, ...query }));
}

it("indexes a large scope alone, and finds through it what an exact scan finds", async () => {
  const { url, store } = await indexedStore();
  expect(await indexesAt(url)).toEqual([{ name: expect.stringMatching(/_16$/), scans: 0 }]);

  let found = 0;
  for (let turn = 0; turn < 20; turn++) {
    const query = { vector: draw(), filter: turn % 2 ? { scope: "large" } : {} };
    const exact = await nearest(store, { ...query, exact: true });
    found += (await nearest(store, query)).filter((number) => exact.includes(number)).length;
  }
  expect(found).toBeGreaterThanOrEqual(198);
  await nearest(store, { filter: { scope: "small" } });
  await store.close();
  const scans = async () => (await indexesAt(url))[0]?.scans;
  await expect.poll(scans, { timeout: 60_000 }).toBe(20);
});

it("loses no match to a filter, a large topK, a removal or a late write", async () => {
  const { store } = await indexedStore();
  const vector = draw();
  const byAda = await nearest(store, { vector, filter: { author: "Ada" }, topK: 20 });
  expect(byAda).toHaveLength(16);
  expect(await nearest(store, { topK: 5000 })).toHaveLength(1600);

  const { rows } = await store.candidates({
    ...{ filter: {}, vectors: [vector], model: null, terms: [], authors: [], entities: [] },
    picks: [{ by: "cosine", limit: 20, within: { author: "Ada" } }],
    neighbours: 0,
  });
  expect(rows.count).toBe(16);

  const ranked = await nearest(store, { vector, topK: 1210, exact: true });
  const forgotten = ranked.slice(0, 1200).map((each) => ({ op: "forget", id: id(each) }) as const);
  await write(store, ...forgotten, add(5000, { scope: "large" }, { vectors: [vector] }));
  expect(await nearest(store, { vector })).toEqual([5000, ...ranked.slice(1200, 1209)]);
});

it("follows a change of model, and drops the index of a scope that has shrunk", async () => {
  const { url, store } = await indexedStore();
  const vectors = MEMORIES.map(() => draw(8));
  await write(
    store,
    { op: "dropVectors" },
    ...vectors.map((each, index) => ({
      op: "setVectors" as const,
      id: id(index),
      vectors: [each],
    })),
  );
  expect(await nearest(store, { vector: vectors[3], topK: 1 })).toEqual([3]);
  await store.vacuum();
  expect(await indexesAt(url)).toMatchObject([{ name: expect.stringMatching(/_8$/) }]);
  expect(await nearest(store, { vector: vectors[4], topK: 1 })).toEqual([4]);

  await write(store, { op: "eraseScope", scope: "large" });
  await store.vacuum();
  expect(await indexesAt(url)).toEqual([]);
});

it.each([
  [4000, 1],
  [4001, 0],
])("searches %i dimensions, with %i index", async (dimensions, count) => {
  const url = `${await tempPostgresUrl({ partitions: 1 })}&hnsw_threshold=5`;
  const store = await open(url);
  const vectors = Array.from({ length: 8 }, () => draw(dimensions).map((value) => value * 1e9));
  await write(store, ...vectors.map((each, index) => add(index, {}, { vectors: [each] })));
  await store.vacuum();
  expect(await indexesAt(url)).toHaveLength(count);
  expect(await nearest(store, { vector: vectors[5], topK: 1 })).toEqual([5]);
});

it("pairs a large scope's memories as a file does, without comparing them all", async () => {
  const near = (vector: Float32Array, by: number) => vector.map((it) => it + by * (random() - 0.5));
  const [twin, cluster] = [(at: number) => MEMORIES[at]?.vectors[0] as Float32Array, draw()];
  const late = Array.from({ length: 160 }, (_, index) => {
    // Sixty are copies of one another, which is more than the index is first asked for.
    const vectors = index < 60 ? [near(cluster, 0.1)] : [draw(), near(twin(index * 9), 0.05)];
    return add(2000 + index, { scope: "large", deletedAt: index % 7 ? null : 1 }, { vectors });
  });
  const { url, store } = await indexedStore();
  await write(store, ...late);
  const file = await FILE.storeWith(...MEMORIES, ...late);

  const { pool, rowsRead } = await countingPool(url);
  const counted = await openPostgresStore(url, { ...OPTIONS, pool });
  const query = { filter: { scope: "large" }, minSimilarity: 0.97, neighbours: 32 };
  const pairsIn = async (each: MemoryStore) =>
    (await each.similarPairs(query)).items.map((it) => `${it.laterId} ${it.earlierId}`).sort();
  const expected = await pairsIn(file);
  let found = new Set<string>();
  const read = await rowsRead(async () => {
    found = new Set(await pairsIn(counted));
  });
  expect(expected.length).toBeGreaterThan(1000);
  expect(expected).toEqual(expect.arrayContaining([...found]));
  expect(found.size).toBeGreaterThanOrEqual(0.99 * expected.length);
  // Every pair would be 1.4 million.
  expect(read).toBeLessThan(250_000);
});

it("scans for the pairs that a crowd of later copies hides from the index", async () => {
  const url = `${await tempPostgresUrl({ partitions: 1 })}&hnsw_threshold=100`;
  const store = await open(url);
  const centre = draw();
  const copy = (by: number) => ({ vectors: [centre.map((it) => it + by * (random() - 0.5))] });
  const crowd = Array.from({ length: 450 }, (_, index) => add(index + 2, {}, copy(0.02)));
  await write(store, add(1, {}, copy(0.2)), ...crowd);
  await store.vacuum();
  const { items } = await store.similarPairs({ filter: {}, minSimilarity: 0.9, limit: 2 });
  expect(items).toMatchObject([{ laterId: id(2), earlierId: id(1) }]);
});
