import { expect, it } from "vitest";
import type { MemoryStore } from "../../../src-ts/store/memory-store.js";
import type { Blend, SearchHit, SearchQuery } from "../../../src-ts/store/queries.js";
import type { MemoryFields } from "../../../src-ts/store/records.js";
import {
  add,
  cosine,
  describeStores,
  expectCode,
  fields,
  id,
  inPages,
  NOW,
  numbers,
  seededRandom,
  vector,
} from "./harness.js";

const DAY = 86_400_000;

function at(number: number, values: number[], given: Partial<MemoryFields> = {}) {
  return add(number, given, { vectors: [vector(...values)] });
}

function search(store: MemoryStore, query: Partial<SearchQuery> = {}): Promise<SearchHit[]> {
  return store.search({ vector: vector(2, 0), model: "test", filter: {}, topK: 10, ...query });
}

describeStores("search", ({ storeWith }) => {
  it("ranks by the cosine of the best vector, at any magnitude", async () => {
    const store = await storeWith(
      at(1, [-1, 0]),
      at(3, [3, 4], { scope: "b" }),
      at(2, [3, 4]),
      add(4, {}, { vectors: [vector(0, 1), vector(1e30, 0)] }),
      at(5, [0, 0]),
      at(6, [4e-30, 3e-30]),
      add(7),
      at(8, [1, 0], { deletedAt: NOW }),
    );
    const hits = await search(store);
    expect(numbers(hits)).toEqual([4, 6, 3, 2, 5, 1]);
    expect(hits.map(({ similarity }) => similarity)).toEqual(
      [1, 0.8, 0.6, 0.6, 0, -1].map((value) => expect.closeTo(value, 5)),
    );
    expect(numbers(await search(store, { topK: 3, exact: true }))).toEqual([4, 6, 3]);
    expect(numbers(await search(store, { minSimilarity: 0.7 }))).toEqual([4, 6]);
    expect(await search(store, { filter: { scope: "b" }, includeMemories: true })).toMatchObject([
      { id: id(3), memory: fields(3, { scope: "b" }) },
    ]);
    expect(await search(store, { vector: vector(0, 0), topK: 1 })).toEqual([
      { id: id(1), similarity: 0 },
    ]);
  });

  it("checks the model and the length, even where nothing passes", async () => {
    expect(await search(await storeWith(add(1)), { model: "any" })).toEqual([]);
    const store = await storeWith(at(1, [1, 0]));
    for (const filter of [{}, { scope: "none" }]) {
      await expectCode(search(store, { filter, model: "other" }), "MODEL_MISMATCH");
      await expectCode(search(store, { filter, vector: vector(1, 0, 0) }), "INVALID_ARGUMENT");
    }
    expect(numbers(await search(store, { model: null }))).toEqual([1]);
  });

  it.each([3, 384, 8192])("agrees with a plain scan in %i dimensions", async (dimensions) => {
    const random = seededRandom(dimensions);
    const draw = () => Float32Array.from({ length: dimensions }, () => random() - 0.5);
    const memories = Array.from({ length: 120 }, (_, index) =>
      add(index, { type: index % 20 === 0 ? "fact" : "memory" }, { vectors: [draw()] }),
    );
    const store = await storeWith(...memories);
    const query = draw();
    const ranked = memories
      .map(({ memory, vectors }) => ({
        ...memory,
        score: cosine(query, vectors[0] as Float32Array),
      }))
      .sort((one, other) => other.score - one.score);
    const hits = await search(store, { vector: query, exact: true });
    expect(numbers(hits)).toEqual(numbers(ranked.slice(0, 10)));
    const facts = await search(store, { vector: query, filter: { type: "fact" } });
    expect(numbers(facts)).toEqual(numbers(ranked.filter(({ type }) => type === "fact")));
  });

  it("blends in recency, tags and use", async () => {
    const store = await storeWith(
      at(1, [1, 0], { occurredAt: NOW - 100_000 * DAY }),
      at(2, [3, 4], { occurredAt: NOW + DAY }),
      at(3, [0, 1], { occurredAt: NOW - DAY, entities: ["a", "a", "b"] }),
      at(4, [-1, 0], { occurredAt: NOW - 2 * DAY, entities: ["a"], accessCount: 40 }),
    );
    const none = { similarity: 0, recency: 0, entity: 0, usage: 0 };
    const base = {
      ...none,
      decayPerDay: 0.05,
      now: NOW,
      entities: ["a", "b"],
      usageSaturation: 10,
    };
    const order = async (blend: Partial<Blend>) =>
      numbers(await search(store, { blend: { ...base, ...blend } }));
    expect(await order({ recency: 1 })).toEqual([2, 3, 4, 1]);
    expect(await order({ entity: 1 })).toEqual([3, 4, 1, 2]);
    expect(await order({ similarity: 1, entity: 0.7 })).toEqual([1, 3, 2, 4]);
    expect(await order({ similarity: 1, usage: 1.7 })).toEqual([1, 4, 2, 3]);
    store.touch([id(3)], NOW);
    expect(await order({ usage: 1 })).toEqual([4, 3, 1, 2]);
  });

  it("pairs each memory with similar earlier ones of its scope that pass", async () => {
    const store = await storeWith(
      at(1, [1, 0]),
      at(2, [1, 0], { scope: "b" }),
      at(3, [1, 0], { deletedAt: NOW }),
      add(4),
      add(5, {}, { vectors: [vector(0, 1), vector(4, 3)] }),
      at(6, [1, 0]),
      at(7, [-1, 0]),
    );
    const list = (page: object) => store.similarPairs({ filter: {}, minSimilarity: 0.7, ...page });
    const pair = (later: number, earlier: number, similarity: number) => ({
      laterId: id(later),
      earlierId: id(earlier),
      similarity: expect.closeTo(similarity, 5),
    });
    const pairs = [pair(5, 1, 0.8), pair(6, 1, 1), pair(6, 5, 0.8)];
    expect(await list({})).toEqual({ items: pairs, cursor: null });
    expect(await inPages(1, list)).toEqual(pairs);
    expect((await list({ neighbours: 1 })).items).toEqual(pairs.slice(0, 2));
    expect((await list({ filter: { scope: "b" } })).items).toEqual([]);
  });
});
