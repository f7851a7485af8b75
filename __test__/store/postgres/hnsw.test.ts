import { expect, it } from "vitest";
import type { MemoryStore } from "../../../src-ts/store/memory-store.js";
import type { SearchQuery } from "../../../src-ts/store/queries.js";
import { runSql, schemaOf, tempPostgresUrl } from "../../support/postgres.js";
import { add, id, numbers, open, seededRandom, write } from "../contract/harness.js";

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
