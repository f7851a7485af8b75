import { expect, test } from "vitest";
import type { Filter, LociDB, MemorizeItem, RecallOptions } from "../../src-ts/index.js";
import { DAY, expectCode, onEachBackend, openAt, START, textsOf } from "../support/database.js";
import { bagOfWords } from "../support/embedder.js";

const daysAgo = (days: number): Date => new Date(START.getTime() - days * DAY);

const ITEMS: MemorizeItem[] = [
  { content: "note a", scope: "s", entities: ["x"], metadata: { n: 1, tier: "gold" } },
  { content: "note b", type: "fact", entities: ["y"], occurredAt: daysAgo(5), metadata: { n: 2 } },
  { content: "note c", author: "Ada", occurredAt: daysAgo(10), metadata: { n: "2", list: [1] } },
  { content: "note d", thread: "t", importance: 0.9, occurredAt: daysAgo(40) },
];

const FILTERS: [Filter, string][] = [
  [{}, "abcd"],
  [{ scope: "s" }, "a"],
  [{ scope: "global" }, "bcd"],
  [{ scope: "S" }, ""],
  [{ entities: ["x", "y"] }, "ab"],
  [{ entities: [] }, "abcd"],
  [{ type: "fact" }, "b"],
  [{ author: "Ada" }, "c"],
  [{ thread: "t" }, "d"],
  [{ minImportance: 0.8 }, "abd"],
  [{ timeWindowDays: 5 }, "ab"],
  [{ timeWindowDays: 0 }, "a"],
  [{ timeWindowDays: 1e300 }, "abcd"],
  [{ after: daysAgo(10) }, "abc"],
  [{ before: daysAgo(10).toISOString() }, "d"],
  [{ after: daysAgo(20), timeWindowDays: 100, before: START }, "bc"],
  [{ asOf: daysAgo(1) }, ""],
  [{ where: { n: 2 } }, "b"],
  [{ where: { n: null } }, "d"],
  [{ where: { list: [1] } }, "c"],
  [{ where: { n: { in: [1, "2"] } } }, "ac"],
  [{ where: { n: { in: [] } } }, ""],
  [{ where: { n: { ne: 1 } } }, "bcd"],
  [{ where: { n: { gt: 1, lte: 2 } } }, "b"],
  [{ where: { n: { gte: 1, lt: 2 }, tier: "gold" } }, "a"],
  [{ where: { tier: { gt: "g" } } }, "a"],
];

async function lettersBy(db: LociDB, filter: Filter): Promise<Record<string, string>> {
  const letters = (texts: string[]): string =>
    texts
      .map((text) => text.at(-1))
      .sort()
      .join("");
  const found = await db.search(bagOfWords("note"), filter);
  const searched = await Promise.all(found.map(({ id }) => db.get(id)));
  return {
    list: letters(textsOf((await db.list(filter)).memories)),
    search: letters(searched.map((memory) => memory?.content ?? "?")),
    hybrid: letters(textsOf(await db.recall("note", filter))),
    classic: letters(textsOf(await db.recall("note", { ...filter, ranking: "classic" }))),
    context: letters(textsOf((await db.context("note", filter)).memories)),
  };
}

onEachBackend("finding memories", (open) => {
  test("every call applies every filter alike", async () => {
    const { db } = await open();
    await db.memorizeMany(ITEMS);
    for (const [filter, all] of FILTERS) {
      const expected = { list: all, search: all, hybrid: all, classic: all, context: all };
      expect(await lettersBy(db, filter), JSON.stringify(filter)).toEqual(expected);
      expect((await db.count(filter)).total).toBe(all.length);
    }
  });

  test("a filter that is wrong is refused, and never ignored", async () => {
    const { db } = await open();
    for (const options of [
      { where: { n: { gtt: 1 } } },
      { where: { n: {} } },
      { where: { n: undefined } },
      { where: { n: { gt: true } } },
      { where: { n: { in: 1 } } },
      { where: "n = 1" },
      { entities: "x" },
      { type: "facts" },
      { after: "last week" },
      { timeWindowDays: -1 },
      { minImportance: 2 },
      { topK: 0 },
      { ranking: "best" },
      { top_k: 1 },
    ]) {
      await expectCode(db.recall("note", options as RecallOptions), "INVALID_ARGUMENT");
    }
    await expectCode(db.recall(" "), "INVALID_ARGUMENT");
    await expectCode(db.list({ cursor: "not a cursor" }), "INVALID_ARGUMENT");
  });

  test("after the ten best hits are forgotten, the next ten come back", async () => {
    const { db } = await open({ embedder: null });
    const items = Array.from({ length: 300 }, (_, i) => ({
      content: `n${i}`,
      embedding: [Math.cos(i / 100), Math.sin(i / 100)],
    }));
    const { ids } = await db.memorizeMany(items);
    const best = async (): Promise<string[]> => (await db.search([1, 0])).map((hit) => hit.id);
    expect(await best()).toEqual(ids.slice(0, 10));
    for (const [index, id] of ids.slice(0, 10).entries()) await db.forget(id, { hard: index < 2 });
    expect(await best()).toEqual(ids.slice(10, 20));
    const recalled = await db.recall("", { embedding: [1, 0], ranking: "classic" });
    expect(recalled.map((hit) => hit.memory.id)).toEqual(ids.slice(10, 20));
  });

  test("search gives only ids and cosines, and like get counts no access", async () => {
    const { db } = await open({ embedder: null });
    const { id } = await db.memorize("text", { embedding: [3, 4] });
    expect(await db.search([1, 0], { exact: true })).toStrictEqual([
      { id, similarity: expect.closeTo(0.6) },
    ]);
    await expectCode(db.search([1, 0, 0]), "INVALID_ARGUMENT");
    await db.get(id);
    expect((await db.get(id))?.accessCount).toBe(0);
  });

  test("recall counts an access, unless told not to or read-only", async () => {
    const { db, clock, location } = await open();
    const { id } = await db.memorize("the ferry");
    const later = clock.advance(1000);
    await db.recall("ferry", { touch: false });
    const reader = await openAt(location, { readOnly: true });
    expect((await reader.recall("ferry"))[0]?.memory.accessCount).toBe(0);
    const [hit] = await db.recall("ferry");
    expect(hit?.memory).toMatchObject({ accessCount: 1, lastAccessed: later });
    expect(await db.get(id)).toEqual(hit?.memory);
  });

  test("recalls made at once all count", async () => {
    const { db } = await open();
    const { id } = await db.memorize("the ferry");
    await Promise.all(Array.from({ length: 20 }, () => db.recall("ferry")));
    expect((await db.get(id))?.accessCount).toBe(20);
  });

  test("a memory's importance in a hit decays from when it happened", async () => {
    const { db } = await open();
    await db.memorize("the ferry", { occurredAt: daysAgo(14), entities: ["boat"] });
    const options = { ranking: "classic", touch: false, entities: ["boat", "pier"] } as const;
    const dynamic = 0.4 * Math.exp(-0.05 * 14) + 0.4 * 0.5;
    expect(await db.recall("the ferry", options)).toMatchObject([
      {
        importance: expect.closeTo(dynamic, 4),
        compositeScore: expect.closeTo(0.6 + 0.4 * dynamic, 4),
      },
    ]);
  });

  test("the best composite is found though many are more similar", async () => {
    const { db } = await open({ embedder: null });
    const old = { content: "old", embedding: [1, 0], occurredAt: daysAgo(400) };
    await db.memorizeMany([...new Array(200).fill(old), { content: "new", embedding: [1, 0.4] }]);
    const hits = await db.recall("", { embedding: [1, 0], topK: 1, ranking: "classic" });
    expect(textsOf(hits)).toEqual(["new"]);
  });

  test("works by keyword with no embedder", async () => {
    const { db } = await open({ embedder: null });
    await db.memorizeMany([{ content: "the ferry leaves at noon" }, { content: "tea is at four" }]);
    expect(textsOf(await db.recall("ferries", { topK: 1 }))).toEqual(["the ferry leaves at noon"]);
    expect((await db.list({ includeEmbedding: true })).memories[0]?.embedding).toBeNull();
  });

  test("list pages newest first, and a cursor outlives writes", async () => {
    const { db } = await open();
    const { ids } = await db.memorizeMany(
      ["a", "b", "c", "d", "e"].map((content) => ({ content })),
    );
    const first = await db.list({ limit: 2 });
    await db.memorize("f");
    await db.forget(ids[3] as string, { hard: true });
    await db.forget(ids[2] as string);
    const rest = await db.list({ limit: 2, cursor: first.cursor });
    expect([textsOf(first.memories), textsOf(rest.memories)]).toEqual([
      ["e", "d"],
      ["b", "a"],
    ]);
    expect(rest.cursor).toBeNull();
    expect(textsOf((await db.list({ includeDeleted: true })).memories).join("")).toBe("fecba");
  });

  test("get gives null for an id that it does not hold, however malformed", async () => {
    const { db } = await open();
    const { id } = await db.memorize("text");
    for (const unknown of ["0".repeat(32), id.slice(0, 8), "", "'; --\0"]) {
      expect(await db.get(unknown)).toBeNull();
    }
    await expectCode(db.get(undefined as never), "INVALID_ARGUMENT");
  });

  test("a unique prefix resolves to its id", async () => {
    const { db } = await open();
    const { ids } = await db.memorizeMany(new Array(17).fill({ content: "text" }));
    const id = ids[0] as string;
    expect(await db.resolveId(id.slice(0, 12).toUpperCase())).toBe(id);
    const digits = ids.map((each) => each.charAt(0));
    const shared = digits.find((digit, index) => digits.indexOf(digit) !== index) as string;
    await expectCode(db.resolveId(shared), "INVALID_ARGUMENT");
    await expectCode(db.resolveId("xyz"), "MEMORY_NOT_FOUND");

    const trace = await db.storeTrace({ query: "q" });
    expect(await db.resolveId(trace.slice(0, 12), { kind: "trace" })).toBe(trace);
    await expectCode(db.resolveId(trace), "MEMORY_NOT_FOUND");
  });

  test("count groups by field and by time", async () => {
    const { db } = await open();
    await db.memorizeMany([...ITEMS, { content: "e", entities: ["y"] }]);
    expect(await db.count({ by: ["entity"], bucketDays: 1, timeWindowDays: 7 })).toEqual({
      total: 3,
      by: {
        entity: [
          { value: "y", count: 2 },
          { value: "x", count: 1 },
        ],
      },
      buckets: [
        { start: new Date("2026-03-15"), count: 1 },
        { start: new Date("2026-03-20"), count: 2 },
      ],
    });
  });

  test("stats count what is live, and the forgotten apart", async () => {
    const { db } = await open();
    const empty = { nodeCount: 0, edgeCount: 0, deletedCount: 0, scopes: [], avgImportance: 0 };
    expect(await db.stats()).toEqual(empty);
    await db.memorize("a", { entities: ["x"], importance: 0.0625 });
    await db.memorize("b", { entities: ["x"], importance: 0 });
    await db.forget((await db.memorize("c", { entities: ["x"] })).id);
    await db.forget((await db.memorize("d", { scope: "gone" })).id);
    expect(await db.stats()).toEqual({
      nodeCount: 2,
      edgeCount: 1,
      deletedCount: 2,
      scopes: ["global"],
      avgImportance: 0.0312,
    });
  });
});
