import { expect, it } from "vitest";
import type { ListQuery, MetadataCondition } from "../../../src-ts/store/queries.js";
import {
  add,
  describeStores,
  entry,
  erase,
  expectCode,
  id,
  inPages,
  link,
  numbers,
  passing,
  write,
} from "./harness.js";

describeStores("filters", ({ storeWith }) => {
  it("test each field exactly", async () => {
    const store = await storeWith(
      add(1, { scope: "a", entities: ["x", "y"], type: "fact", importance: 0.3, occurredAt: 10 }),
      add(2, { scope: "A", entities: ["y"], author: "Ada", importance: 0.1 + 0.2, occurredAt: 20 }),
      add(3, { scope: "a\0", entities: ["X"], thread: "t", summaryLevel: 1, occurredAt: 30 }),
    );
    expect(await passing(store, { scope: "a" })).toEqual([1]);
    expect(await passing(store, { scope: "missing" })).toEqual([]);
    expect(await passing(store, { entities: ["x", "y"] })).toEqual([1, 2]);
    expect(await passing(store, { entities: [] })).toEqual([1, 2, 3]);
    expect(await passing(store, { type: "fact" })).toEqual([1]);
    expect(await passing(store, { author: "Ada" })).toEqual([2]);
    expect(await passing(store, { thread: "t" })).toEqual([3]);
    expect(await passing(store, { summaryLevel: 0 })).toEqual([1, 2]);
    expect(await passing(store, { minImportance: 0.1 + 0.2 })).toEqual([2, 3]);
    expect(await passing(store, { occurredFrom: 20, occurredBefore: 30 })).toEqual([2]);
    expect(await passing(store, { entities: ["y"], author: "Ada", type: "fact" })).toEqual([]);
  });

  it("travel in time", async () => {
    const store = await storeWith(
      add(1, { timestamp: 10, deletedAt: 20 }),
      add(2, { timestamp: 20 }),
    );
    const seen = await Promise.all([9, 10, 19, 20].map((asOf) => passing(store, { asOf })));
    expect(seen).toEqual([[], [1], [1], [2]]);
    expect(await passing(store)).toEqual([2]);
    expect(await passing(store, { includeDeleted: true })).toEqual([1, 2]);
  });

  it("compare metadata by type and by code point", async () => {
    const values = [2, 10, "10", "B", "a", "a\0", "a\x01", "\uffff", "🦀", null, true, [2]];
    const store = await storeWith(
      ...values.map((value, index) => add(index + 1, { metadata: { "v.\0": value } })),
      add(13, { metadata: { "v.\0": { a: 1, b: [2] } } }),
      add(14, { metadata: { other: 1 } }),
      add(15),
    );
    const where = (...conditions: Omit<MetadataCondition, "field">[]) =>
      passing(store, { where: conditions.map((each) => ({ field: "v.\0", ...each })) });
    expect(await where({ in: [2, "a\0", true] })).toEqual([1, 6, 11]);
    expect(await where({ in: [[2], { b: [2], a: 1 }, { a: 1 }] })).toEqual([12, 13]);
    expect(await where({ in: [null] })).toEqual([10, 14, 15]);
    expect(await where({ in: [] })).toEqual([]);
    expect(await where({ ne: null }, { ne: 2 })).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13]);
    expect(await where({ gt: 2 })).toEqual([2]);
    expect(await where({ gte: 2, lt: 9.5 })).toEqual([1]);
    expect(await where({ lte: "a" })).toEqual([3, 4, 5]);
    expect(await where({ gt: "a", lt: "a\x01" })).toEqual([6]);
    expect(await where({ gt: "\uffff" })).toEqual([9]);
  });
});

describeStores("listing", ({ storeWith }) => {
  const memories = [
    add(1, { timestamp: 20, occurredAt: -5, scope: "a" }),
    add(2, { timestamp: 10, occurredAt: 7, scope: "b" }),
    add(3, { timestamp: 20, occurredAt: 7, scope: "c" }),
    add(4, { timestamp: 10, occurredAt: -9, scope: "a" }),
  ];

  it("pages in each order, breaking ties by the order of writing", async () => {
    const store = await storeWith(...memories);
    const orders = { sequence: [1, 2, 3, 4], timestamp: [2, 4, 1, 3], occurredAt: [4, 1, 2, 3] };
    for (const [name, rising] of Object.entries(orders)) {
      for (const descending of [false, true]) {
        const query = { filter: {}, orderBy: name as ListQuery["orderBy"], descending };
        const items = await inPages(1, (page) => store.list({ ...query, ...page }));
        expect(numbers(items)).toEqual(descending ? rising.toReversed() : rising);
        expect((await store.list({ ...query, limit: 4 })).cursor).toBeNull();
      }
    }
  });

  it("keeps a cursor valid across writes, and refuses a made-up one", async () => {
    const store = await storeWith(...memories);
    const query: ListQuery = { filter: {}, orderBy: "timestamp", descending: true };
    const first = await store.list({ ...query, limit: 2 });
    await write(store, erase(1), add(5, { timestamp: 30 }), add(6, { timestamp: 1 }));
    const rest = await store.list({ ...query, cursor: String(first.cursor) });
    expect(numbers([...first.items, ...rest.items])).toEqual([3, 1, 4, 2, 6]);
    await expectCode(store.list({ ...query, cursor: "not a cursor" }), "INVALID_ARGUMENT");
  });

  it("hides other scopes' ids, and finds ids by their start", async () => {
    const [low, high, trace] = ["ab01", "abf", "ab02"].map((start) => start.padEnd(32, "0"));
    const store = await storeWith(
      add(1, { id: high, scope: "a" }),
      add(2, { id: low, deletedAt: 1 }),
      add(3),
      { op: "entry", entry: entry(4, { id: trace }) },
    );
    expect(await store.get([id(3)], { scope: "a" })).toEqual([null]);
    expect(await store.get([id(3)], { scope: "global" })).toMatchObject([{ id: id(3) }]);
    const find = (more: object) =>
      store.findIds({ prefix: "ab", kind: "Memory", limit: 9, ...more });
    expect(await find({})).toEqual([low, high]);
    expect(await find({ limit: 1 })).toEqual([low]);
    expect(await find({ prefix: "abf" })).toEqual([high]);
    expect(await find({ prefix: high })).toEqual([high]);
    expect(await find({ scope: "a" })).toEqual([high]);
    expect(await find({ kind: "Trace" })).toEqual([trace]);
    expect(await find({ kind: "Trace", scope: "a" })).toEqual([]);
    expect(await find({ kind: "Persona", scope: "global" })).toEqual([]);
  });

  it("finds the authors of passing memories by a word of their name", async () => {
    const store = await storeWith(
      add(1, { author: "Ada Byron" }),
      add(2, { author: "Ada Byron" }),
      add(3, { author: "ÁDA", scope: "b" }),
      add(4, { author: "Bob", deletedAt: 1 }),
      erase(1),
    );
    expect((await store.authors(["ada", "byron", "bob"], {})).sort()).toEqual(["Ada Byron", "ÁDA"]);
    expect(await store.authors(["ada"], { scope: "b" })).toEqual(["ÁDA"]);
    expect(await store.authors(["bob"], { includeDeleted: true })).toEqual(["Bob"]);
    expect(await store.authors([], {})).toEqual([]);
  });

  it("summarizes what passes", async () => {
    const store = await storeWith(
      add(1, { importance: 0.25, occurredAt: -1, entities: ["🦀", "b", "b"], author: "Ada" }),
      add(2, { importance: 0.5, occurredAt: 10, entities: ["b", "\uffff"], scope: "Z" }),
      add(3, { importance: 0.75, occurredAt: 18, thread: "t" }),
      add(4, { deletedAt: 1, entities: ["gone"] }),
      ...[link(1, 2), link(1, 3), link(1, 4)],
    );
    const counts = (...pairs: [string, number][]) =>
      pairs.map(([value, count]) => ({ value, count }));
    expect(
      await store.summarize({
        filter: {},
        facets: ["scope", "entity", "type", "author", "thread"],
        countLinks: true,
        bucketMs: 10,
      }),
    ).toEqual({
      count: 3,
      meanImportance: 0.5,
      meanOccurredAt: 9,
      facets: {
        scope: counts(["Z", 1], ["global", 2]),
        entity: counts(["b", 2], ["\uffff", 1], ["🦀", 1]),
        type: counts(["memory", 3]),
        author: counts(["Ada", 1]),
        thread: counts(["t", 1]),
      },
      linkCount: 2,
      buckets: [
        { start: -10, count: 1 },
        { start: 10, count: 2 },
      ],
    });
    const scoped = await store.summarize({ filter: { scope: "global" }, countLinks: true });
    expect(scoped).toMatchObject({ count: 2, linkCount: 1 });
    expect(await store.summarize({ filter: { scope: "none" } })).toEqual({
      ...{ count: 0, meanImportance: 0, meanOccurredAt: 0 },
      ...{ facets: {}, linkCount: 0, buckets: [] },
    });
  });
});
