import { createHash } from "node:crypto";
import { expect, it } from "vitest";
import type { Change, UpdateMemory } from "../../../src-ts/store/changes.js";
import type { MemoryFields } from "../../../src-ts/store/records.js";
import {
  AWKWARD,
  add,
  describeStores,
  erase,
  expectCode,
  fields,
  get,
  id,
  linksOf,
  NOW,
  passing,
  statuses,
  vector,
  write,
} from "./harness.js";

function update(number: number, given: UpdateMemory["fields"], version?: number): Change {
  return { op: "update", id: id(number), fields: given, version };
}

/** Text that does not compress, so that it is too long for any index entry. */
function noise(seed: string): string {
  return createHash("shake256", { outputLength: 6000 }).update(seed).digest("base64");
}

describeStores("adding", ({ storeWith }) => {
  it("gives back every field and vector as it was given", async () => {
    const given = {
      content: AWKWARD,
      entities: ["b", AWKWARD, "NULL", "b"],
      scope: AWKWARD,
      type: "fact",
      importance: 0.1 + 0.2,
      timestamp: -1,
      occurredAt: 8.64e15,
      author: AWKWARD,
      thread: AWKWARD,
      key: AWKWARD,
      metadata: JSON.parse(`{"__proto__": 1, "n": [1e300, 5e-324, 0.1, -7, null, true], "o": {}}`),
      summaryLevel: 1,
      accessCount: 3,
      lastAccessed: NOW + 1,
      deletedAt: NOW + 2,
    };
    given.metadata[AWKWARD] = { [AWKWARD]: AWKWARD };
    const vectors = [vector(0.6, -0.8), vector(3e14, 1e-45), vector(0, 0), vector(0.1, 7)];
    const store = await storeWith();
    const [outcome] = await write(store, add(1, given, { vectors }));

    expect(outcome).toEqual({ status: "added", id: id(1), sequence: expect.any(Number) });
    const stored = { ...fields(1, given), version: NOW, sequence: outcome?.sequence };
    expect(await get(store, 1)).toEqual({ ...stored, vectors });
    expect(await store.get([id(2), id(1), id(1)])).toEqual([null, stored, stored]);
    const { scope, entities, author, thread } = given;
    const filter = { scope, entities, author, thread, includeDeleted: true };
    expect(await passing(store, filter)).toEqual([1]);
  });

  it("takes a mebibyte of text and very long names", async () => {
    const [scope, key, thread, author, tag] = [..."sktag"].map(noise);
    const content = "word\0".repeat(2 ** 20 / 5);
    const given = { content, scope, key, thread, author, entities: [String(tag)] };
    const store = await storeWith(add(1, given), add(2, { ...given, key: null }, { autoLink: 1 }));
    expect(await get(store, 1)).toMatchObject(given);
    expect(await passing(store, { scope, thread, author, entities: given.entities })).toEqual([
      1, 2,
    ]);
    expect(await linksOf(store)).toEqual(["2 related_to 1"]);
  });

  it("leaves a held id alone, whatever the scope, and refuses an erased one", async () => {
    const store = await storeWith(add(1), add(2), erase(2));
    expect(await write(store, add(1, { content: "other", scope: "elsewhere" }), add(2))).toEqual([
      { status: "unchanged", id: id(1) },
      { status: "erased", id: id(2) },
    ]);
    expect(await get(store, 1)).toMatchObject(fields(1));
    expect(await passing(store)).toEqual([1]);
  });

  it("keeps the version of a copy", async () => {
    expect((await get(await storeWith(add(1, {}, { version: 5 })), 1))?.version).toBe(5);
  });

  it("writes nothing of a batch that fails, however large", async () => {
    const store = await storeWith(add(1));
    const content = "x ".repeat(400_000);
    const large = Array.from({ length: 12 }, (_, index) => add(10 + index, { content }));
    for (const adds of [[add(2, {}, { vectors: [vector(1, 0)] })], large]) {
      const failing = write(store, erase(1), ...adds, { op: "forget", id: id(99) });
      await expectCode(failing, "MEMORY_NOT_FOUND");
    }
    expect(await passing(store)).toEqual([1]);
    expect(await store.info()).toMatchObject({ model: null, dimensions: null });
    expect(await statuses(store, ...large, erase(10))).toHaveLength(13);
    expect(await passing(store)).toHaveLength(12);
  });

  it("retires the memory that it resolves, in any scope", async () => {
    const store = await storeWith(add(1, { scope: "a" }), add(2, { deletedAt: 7 }));
    const timestamp = NOW - 50;
    await write(store, add(3, { timestamp }, { resolves: id(1) }), add(4, {}, { resolves: id(2) }));
    expect(await get(store, 1)).toMatchObject({ deletedAt: timestamp, version: NOW + 1 });
    expect(await get(store, 2)).toMatchObject({ deletedAt: 7, version: NOW });
    expect(await linksOf(store)).toEqual(["3 corrects 1", "4 corrects 2"]);
    await expectCode(write(store, add(5, {}, { resolves: id(9) })), "MEMORY_NOT_FOUND");
  });

  it("links to the newest live memories of its scope that share a tag", async () => {
    const store = await storeWith(
      add(1, { entities: ["a"] }),
      add(2, { entities: ["a", "b", "a"] }),
      add(3, { entities: ["c"], timestamp: 1 }),
      add(4, { entities: ["a"], deletedAt: NOW }),
      add(5, { entities: ["a"], scope: "other" }),
      add(6, { entities: ["z"] }),
      add(7, { entities: ["a"] }),
      add(8, { entities: ["a", "b", "c", "c"] }, { autoLink: 2, resolves: id(7) }),
    );
    expect(await linksOf(store)).toEqual(["8 corrects 7", "8 related_to 3", "8 related_to 2"]);
    expect((await store.links({})).items.map(({ strength }) => strength)).toEqual([
      1,
      1 / 3,
      2 / 3,
    ]);
  });

  it("makes one link for each relationship that has a target", async () => {
    const relationships = [
      { entity: "a", relationship: "owns" },
      { entity: "missing", relationship: "lost" },
      { entity: "a", relationship: AWKWARD },
    ];
    const tagged = { entities: ["a"] };
    const store = await storeWith(
      add(1, tagged),
      add(2, tagged),
      add(3, tagged, { relationships }),
    );
    expect(await linksOf(store)).toEqual(["3 owns 2", `3 ${AWKWARD} 2`]);
  });
});

describeStores("keys", ({ storeWith }) => {
  const keyed = (number: number, content: string, more: object = {}) =>
    add(number, { key: "k", content }, more);

  it("change nothing for the same content, and supersede for other content", async () => {
    const store = await storeWith(keyed(1, "one"), add(2, { key: "k", scope: "other" }));
    expect(await write(store, keyed(3, "one"))).toEqual([{ status: "unchanged", id: id(1) }]);
    await write(store, keyed(4, "two"), keyed(5, "one", { resolves: id(4) }));
    expect(await passing(store)).toEqual([2, 5]);
    expect(await linksOf(store)).toEqual(["4 corrects 1", "5 corrects 4"]);
  });

  it("are not held by a memory that arrives forgotten", async () => {
    const store = await storeWith(keyed(1, "one"), add(2, { key: "k", deletedAt: NOW }));
    expect(await passing(store)).toEqual([1]);
    expect(await passing(store, { includeDeleted: true })).toEqual([1, 2]);
  });

  it("keep what was forgotten or erased away from an import", async () => {
    const store = await storeWith(keyed(1, "one"), { op: "forget", id: id(1) });
    const imported = { respectRemovals: true };
    expect(await write(store, keyed(2, "one", imported))).toEqual([
      { status: "unchanged", id: id(1) },
    ]);
    await write(store, erase(1));
    expect(await statuses(store, keyed(3, "any", imported), keyed(4, "any"))).toEqual([
      "erased",
      "added",
    ]);
  });

  it("are found with their history", async () => {
    const erased = add(3, { key: AWKWARD, scope: AWKWARD });
    const store = await storeWith(keyed(2, "one"), keyed(1, "two"), erased, erase(3));
    const wanted = [
      { scope: AWKWARD, key: AWKWARD },
      { scope: "global", key: "k" },
      { scope: "globalk", key: "" },
    ];
    const history = [
      { id: id(2), content: "one", deletedAt: NOW },
      { id: id(1), content: "two", deletedAt: null },
    ];
    expect(await store.findKeys(wanted)).toEqual([
      { memories: [], erased: true },
      { memories: history, erased: false },
      { memories: [], erased: false },
    ]);
    expect(await store.findKeys([])).toEqual([]);
  });

  it("cannot be shared through a restore or an update", async () => {
    const store = await storeWith(keyed(1, "one"), keyed(2, "two"), add(3));
    await expectCode(write(store, update(1, { deletedAt: null })), "INVALID_ARGUMENT");
    await expectCode(write(store, update(3, { key: "k" })), "INVALID_ARGUMENT");
    await write(store, update(2, { key: "moved" }), update(1, { deletedAt: null }));
    expect(await write(store, add(4, { key: "moved", content: "two" }))).toEqual([
      { status: "unchanged", id: id(2) },
    ]);
  });
});

describeStores("changing", ({ storeWith }) => {
  it("forgets once, and restores", async () => {
    const store = await storeWith(add(1));
    const forget: Change = { op: "forget", id: id(1) };
    const at = (now: number) => store.write([forget], { now, model: null });
    expect(await at(NOW + 10)).toEqual([{ status: "updated", id: id(1) }]);
    expect(await at(NOW + 20)).toEqual([{ status: "unchanged", id: id(1) }]);
    expect(await get(store, 1)).toMatchObject({ deletedAt: NOW + 10, version: NOW + 10 });
    await write(store, update(1, { deletedAt: null }));
    expect(await get(store, 1)).toMatchObject({ deletedAt: null, version: NOW + 11 });
    await expectCode(write(store, update(2, { importance: 1 })), "MEMORY_NOT_FOUND");
  });

  it("sets only the fields that are given, and finds the memory by the new ones", async () => {
    const before = { entities: ["old"], author: "Ada", thread: "t", metadata: { a: 1 } };
    const store = await storeWith(add(1, before, { vectors: [vector(1, 0)] }));
    await write(store, update(1, { entities: ["new"], metadata: null, occurredAt: 5 }, 77));
    expect(await get(store, 1)).toMatchObject({
      ...fields(1, { ...before, entities: ["new"], metadata: null, occurredAt: 5 }),
      version: 77,
      vectors: [vector(1, 0)],
    });
    expect(await store.authors(["ada"], {})).toEqual(["Ada"]);

    await write(store, update(1, { author: "Bob" }));
    expect(await store.authors(["ada", "bob"], {})).toEqual(["Bob"]);
    expect(await passing(store, { entities: ["old"] })).toEqual([]);
    await write(store, add(2, { entities: ["new"] }, { autoLink: 8 }));
    expect(await linksOf(store)).toEqual(["2 related_to 1"]);
    expect(await store.check()).toEqual({ ok: true, problems: [] });
  });

  it("records the first vector's model and length, until the vectors are dropped", async () => {
    const store = await storeWith(add(1, {}, { vectors: [vector(1, 0)] }), add(2));
    const set = (model: string | null, ...vectors: Float32Array[]) =>
      store.write([{ op: "setVectors", id: id(2), vectors }], { now: NOW + 9, model });
    await expectCode(set("other", vector(1, 0)), "MODEL_MISMATCH");
    await expectCode(set("test", vector(1, 0), vector(1, 0, 0)), "INVALID_ARGUMENT");
    await set("other");
    expect(await passing(store, { withoutVector: true })).toEqual([2]);
    await set(null, vector(0, 1), vector(1, 1));
    await set(null, vector(0, 2));
    expect(await get(store, 2)).toMatchObject({ vectors: [vector(0, 2)], version: NOW });
    expect(await store.info()).toMatchObject({ model: "test", dimensions: 2 });

    await write(store, { op: "dropVectors" });
    expect(await store.info()).toMatchObject({ model: null, dimensions: null });
    await set("other", vector(1, 2, 3));
    expect(await passing(store, { withoutVector: true })).toEqual([1]);
    expect(await statuses(store, { op: "setVectors", id: id(9), vectors: [] })).toEqual(["erased"]);
  });
});

describeStores("a large write", ({ storeWith }) => {
  it("keeps each memory's own fields, however like the one before it is", async () => {
    const variations: Partial<MemoryFields>[] = [
      { entities: ["a"] },
      { scope: "other" },
      { type: "correction" },
      { importance: 1 },
      { timestamp: 1 },
      { occurredAt: 2 },
      { author: "Ada" },
      { thread: "t" },
      { metadata: { a: 1 } },
      { summaryLevel: 1 },
      { accessCount: 3 },
      { lastAccessed: 4 },
      { deletedAt: 5 },
    ];
    // Each variation comes twice in a row and then stops, over several slices.
    const changes = Array.from({ length: 1_200 }, (_, n) => {
      const given = n % 3 === 2 ? {} : variations[Math.floor(n / 3) % variations.length];
      return add(
        n + 1,
        { ...given, key: n % 7 === 0 ? `key ${n}` : null },
        { vectors: [vector(1, n)] },
      );
    });
    const store = await storeWith();
    const outcomes = await write(store, ...changes);
    const ids = changes.map(({ memory }) => memory.id);
    expect(outcomes).toMatchObject(ids.map((each) => ({ status: "added", id: each })));
    expect(await store.get(ids, { includeVectors: true })).toMatchObject(
      changes.map(({ memory, vectors }) => ({ ...memory, vectors })),
    );
  });

  it("writes nothing if a late change is refused", async () => {
    const store = await storeWith();
    const changes = Array.from({ length: 3_000 }, (_, n) =>
      add(n + 1, {}, { vectors: [n === 700 ? vector(1, 2, 3) : vector(1, n)] }),
    );
    await expectCode(write(store, ...changes), "INVALID_ARGUMENT");
    expect(await passing(store)).toEqual([]);
  });
});
