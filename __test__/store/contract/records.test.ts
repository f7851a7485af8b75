import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import type { Change } from "../../../src-ts/store/changes.js";
import type { EntryQuery } from "../../../src-ts/store/queries.js";
import type { Entry, PlainEdge, PlainNode } from "../../../src-ts/store/records.js";
import {
  AWKWARD,
  add,
  describeStores,
  entry,
  erase,
  expectCode,
  get,
  id,
  inPages,
  link,
  linksOf,
  NOW,
  numbers,
  passing,
  statuses,
  vector,
  write,
} from "./harness.js";

const HEALTHY = { ok: true, problems: [] };

function node(number: number, more: Partial<PlainNode> = {}): PlainNode {
  return { kind: "node", id: id(number), labels: ["Source"], properties: {}, version: 5, ...more };
}

function edge(number: number, from: number, to: number, more: object = {}): PlainEdge {
  const ends = { from: id(from), to: id(to) };
  return {
    kind: "edge",
    id: id(number),
    label: "CITES",
    ...ends,
    properties: {},
    version: 5,
    ...more,
  };
}

const put = (record: PlainNode | PlainEdge): Change => ({ op: "graph", record });
const putEntry = (given: Entry, replace?: boolean): Change => ({
  op: "entry",
  entry: given,
  replace,
});

describeStores("links", ({ storeWith }) => {
  it("join any two memories, and are listed by their ends and relationships", async () => {
    const store = await storeWith(
      add(1),
      add(2, { deletedAt: NOW }),
      add(3, { scope: "b" }),
      add(4),
    );
    const given = { relationship: AWKWARD, strength: 0.1 + 0.2, timestamp: 3 };
    const [outcome] = await write(store, link(1, 2, given), link(3, 1), link(1, 4), link(1, 4));
    expect(outcome).toEqual({ status: "added", id: expect.stringMatching(/^[0-9a-f]{32}$/) });
    const { items } = await store.links({});
    const ends = { sourceId: id(1), targetId: id(2) };
    expect(items[0]).toEqual({ id: outcome?.id, ...ends, ...given, version: NOW });
    expect(await inPages(3, (page) => store.links(page))).toEqual(items);

    expect(await linksOf(store, { targetIds: [id(1), id(9)] })).toEqual(["3 to 1"]);
    const outgoing = { sourceIds: [id(1)], relationships: ["to"] };
    expect(await linksOf(store, outgoing)).toEqual(["1 to 4", "1 to 4"]);
    expect(await linksOf(store, { sourceIds: [] })).toEqual([]);
    expect(await linksOf(store, { relationships: [] })).toHaveLength(4);
    expect(await linksOf(store, { within: {} })).toEqual(["3 to 1", "1 to 4", "1 to 4"]);
    expect(await linksOf(store, { within: { scope: "global" } })).toEqual(["1 to 4", "1 to 4"]);
    await expectCode(write(store, link(1, 9)), "MEMORY_NOT_FOUND");
    await expectCode(write(store, link(9, 1)), "MEMORY_NOT_FOUND");
  });

  it("are copied by id and version", async () => {
    const store = await storeWith(add(1), add(2), erase(3), erase(51, "edge"));
    const copy = (more: object) => link(1, 2, { id: id(50), ...more });
    const properties = { note: AWKWARD, big: { $int: "9007199254740993" } };
    expect(
      await statuses(
        store,
        copy({ version: 5 }),
        copy({ version: 6 }),
        copy({ strength: 0.5 }),
        copy({ strength: 0.5, version: 4 }),
        copy({ strength: 0.5, version: 8 }),
        link(1, 2, { id: id(51) }),
        link(1, 3, { id: id(52) }),
        link(2, 1, { id: id(53), properties }),
      ),
    ).toEqual([
      ...["added", "unchanged", "unchanged", "unchanged", "updated"],
      ...["erased", "erased", "added"],
    ]);
    expect((await store.links({})).items).toMatchObject([
      { id: id(50), strength: 0.5, version: 8 },
      { id: id(53), properties },
    ]);
  });
});

describeStores("entries", ({ storeWith }) => {
  it("come back whole, newest first, by kind, scope, id and source", async () => {
    const first = entry(1, { key: AWKWARD, memoryIds: [id(8), id(7)], data: { a: [AWKWARD] } });
    const store = await storeWith(
      putEntry(first),
      putEntry(entry(2, { timestamp: NOW - 1, scope: "b", memoryIds: [id(7)] })),
      putEntry(entry(3)),
      putEntry(entry(4, { kind: "Persona", scope: null, key: "name" })),
      putEntry(entry(5, { kind: "Persona", scope: "b", key: "name" })),
    );
    const found = async (query: Partial<EntryQuery>) =>
      numbers(await inPages(1, (page) => store.entries({ kind: "Trace", ...query, ...page })));
    expect((await store.entries({ kind: "Trace", ids: [id(1), id(4)] })).items).toEqual([first]);
    expect(await found({})).toEqual([3, 1, 2]);
    expect(await found({ scope: "b" })).toEqual([2]);
    expect(await found({ usingAny: [id(7), id(99)] })).toEqual([1, 2]);
    expect(await found({ usingAny: [] })).toEqual([]);
    expect(await found({ kind: "Persona" })).toEqual([5, 4]);
    expect(await found({ kind: "Persona", scope: null })).toEqual([4]);
    expect(await store.get([id(1)])).toEqual([null]);
  });

  it("replace only those of the same kind, scope and key", async () => {
    const persona = (number: number, scope: string | null, key: string) =>
      putEntry(entry(number, { kind: "Persona", scope, key }), true);
    const store = await storeWith(
      persona(1, null, "a"),
      persona(2, "s", "a"),
      persona(3, null, "b"),
    );
    const again = [persona(4, null, "a"), persona(4, null, "a"), persona(1, null, "a")];
    expect(await statuses(store, ...again)).toEqual(["added", "unchanged", "erased"]);
    expect(numbers((await store.entries({ kind: "Persona" })).items)).toEqual([4, 3, 2]);
  });
});

describeStores("the plain graph", ({ storeWith }) => {
  it("loses nothing, and lists nodes before edges", async () => {
    const properties: PlainNode["properties"] = {
      text: AWKWARD,
      numbers: [1, 0.5, { $int: "-9223372036854775808" }, { $float: "NaN" }],
      map: { $map: { $int: "not a tag" } },
      nothing: null,
    };
    const records = [node(11, { properties }), node(10), edge(21, 11, 1, { properties })];
    const [first, second, third] = records.map(put) as [Change, Change, Change];
    const store = await storeWith(add(1), first, third, second);
    expect(await inPages(1, (page) => store.graphRecords(page))).toEqual(records);
    expect(await passing(store)).toEqual([1]);
    expect(await linksOf(store)).toEqual([]);
    await expectCode(write(store, put(edge(22, 11, 99))), "NODE_NOT_FOUND");
  });

  it("is copied by id and version", async () => {
    const store = await storeWith(put(node(1)), put(node(2)), put(edge(9, 1, 2)), erase(3));
    const changed = [node(1, { labels: ["New"] }), edge(9, 1, 2, { properties: { a: 1 } })];
    const stale = node(2, { labels: ["Old"], version: 4 });
    expect(
      await statuses(store, ...[node(2), stale, ...changed, node(3), edge(8, 1, 3)].map(put)),
    ).toEqual(["unchanged", "unchanged", "updated", "updated", "erased", "erased"]);
    expect((await store.graphRecords({})).items).toEqual([changed[0], node(2), changed[1]]);
  });
});

describeStores("removal", ({ storeWith }) => {
  it("takes a memory's edges from every side, and leaves a tombstone of its key", async () => {
    const gone = { scope: AWKWARD, key: AWKWARD, entities: ["a"], author: "Ada" };
    const store = await storeWith(
      add(1, gone, { vectors: [vector(1, 0)] }),
      add(2, { scope: AWKWARD }),
      add(3),
      put(node(4)),
      ...[link(1, 2), link(2, 1), link(3, 1), link(1, 3), link(2, 3), put(edge(9, 1, 4))],
    );
    expect(await write(store, erase(1), erase(1))).toMatchObject([
      { status: "updated", count: 1 },
      { status: "updated", count: 0 },
    ]);
    expect(await get(store, 1)).toBeNull();
    expect(await linksOf(store)).toEqual(["2 to 3"]);
    expect((await store.graphRecords({})).items).toEqual([node(4)]);
    expect(await store.authors(["ada"], { includeDeleted: true })).toEqual([]);

    const length = Buffer.from([Buffer.byteLength(AWKWARD), 0, 0, 0]);
    const digest = createHash("sha256").update(length).update(AWKWARD.repeat(2)).digest("hex");
    expect((await store.tombstones({})).items.filter(({ of }) => of === "node")).toEqual([
      { of: "node", id: id(1), keyHash: digest.slice(0, 32) },
    ]);
    expect(await store.check()).toEqual(HEALTHY);
  });

  it("takes a link, an entry or a plain record by its id", async () => {
    const store = await storeWith(
      ...[add(1), link(1, 1, { id: id(2) }), putEntry(entry(3))],
      ...[put(node(4)), put(edge(5, 1, 4))],
    );
    const outcomes = await write(store, erase(2, "edge"), erase(3), erase(5, "edge"), erase(4));
    expect(outcomes.map(({ count }) => count)).toEqual([1, 1, 1, 1]);
    expect(await linksOf(store)).toEqual([]);
    expect((await store.entries({ kind: "Trace" })).items).toEqual([]);
    expect((await store.graphRecords({})).items).toEqual([]);
    const tombstones = await inPages(3, (page) => store.tombstones(page));
    expect(tombstones.map(({ of, id }) => `${of} ${Number(id)}`).sort()).toEqual([
      ...["edge 2", "edge 5", "node 3", "node 4"],
    ]);
  });

  it("carries another store's tombstone, with its key", async () => {
    const source = await storeWith(add(1, { key: "k" }), erase(1));
    const { items } = await source.tombstones({});
    const store = await storeWith(...items.map((each): Change => ({ op: "erase", ...each })));
    expect((await store.tombstones({})).items).toEqual(items);
    const imported = add(2, { key: "k" }, { respectRemovals: true });
    expect(await statuses(store, add(1), imported)).toEqual(["erased", "erased"]);
  });

  it("erases a scope's memories and entries, and nothing else", async () => {
    const inA = { scope: "a", entities: ["tag"], author: "Ada" };
    const store = await storeWith(
      add(1, { ...inA, key: "k" }, { vectors: [vector(1, 0)] }),
      add(2, { ...inA, deletedAt: NOW }),
      add(3, { scope: "ab" }),
      ...[link(3, 1), link(1, 3), link(3, 3), put(node(6)), put(edge(7, 6, 2))],
      putEntry(entry(4, { scope: "a" })),
      putEntry(entry(5, { scope: null })),
    );
    const again = add(8, { scope: "a" }, { vectors: [vector(0, 1)] });
    expect(await write(store, { op: "eraseScope", scope: "a" }, again)).toMatchObject([
      { status: "updated", count: 2 },
      { status: "added" },
    ]);
    expect(await passing(store, { includeDeleted: true })).toEqual([3, 8]);
    expect(await linksOf(store)).toEqual(["3 to 3"]);
    expect(numbers((await store.entries({ kind: "Trace" })).items)).toEqual([5]);
    expect(await statuses(store, add(2), putEntry(entry(4)))).toEqual(["erased", "erased"]);
    expect(await store.findKeys([{ scope: "a", key: "k" }])).toMatchObject([{ erased: true }]);
    const hits = await store.search({ vector: vector(1, 0), model: null, filter: {}, topK: 5 });
    expect(numbers(hits)).toEqual([8]);
    expect(await store.check()).toEqual(HEALTHY);
  });

  it("clears every record, tombstone and setting", async () => {
    const store = await storeWith(
      add(1, { entities: ["a"] }, { vectors: [vector(1, 0)] }),
      ...[link(1, 1), putEntry(entry(2)), put(node(3)), erase(4)],
      { op: "setting", name: "job", value: "half" },
    );
    const afresh = [add(1), add(4, {}, { vectors: [vector(1, 2, 3)] })];
    expect(await statuses(store, { op: "clear" }, ...afresh)).toEqual([
      "updated",
      "added",
      "added",
    ]);
    const listings = [store.links({}), store.graphRecords({}), store.tombstones({})];
    for (const listing of [...listings, store.entries({ kind: "Trace" })]) {
      expect(await listing).toEqual({ items: [], cursor: null });
    }
    expect((await store.info()).settings).toEqual({});
    expect(await store.check()).toEqual(HEALTHY);
  });
});
