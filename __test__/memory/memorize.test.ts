import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import type { Embedder, MemorizeItem, MemorizeOptions, Progress } from "../../src-ts/index.js";
import { expectCode, onEachBackend, openAt, START, textsOf } from "../support/database.js";
import { bagOfWords, testEmbedder } from "../support/embedder.js";
import { tempPath } from "../support/temp.js";

/** Fails on any text that holds "poison". */
const picky: Embedder = {
  model: "bag-of-words",
  embed: async (texts) => {
    if (texts.some((text) => text.includes("poison"))) throw new Error("cannot embed that");
    return texts.map((text) => bagOfWords(text));
  },
};

function* notes(count: number, extra: MemorizeOptions = {}): Generator<MemorizeItem> {
  for (let i = 0; i < count; i++) yield { content: `note ${i}`, ...extra };
}

onEachBackend("memorize", (open) => {
  test("fills in the defaults, and returns what get gives", async () => {
    const { db } = await open();
    const memory = await db.memorize("The ferry leaves at noon");
    expect(memory).toEqual({
      id: expect.stringMatching(/^[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}$/),
      content: "The ferry leaves at noon",
      entities: [],
      scope: "global",
      type: "memory",
      importance: 0.4,
      timestamp: START,
      occurredAt: START,
      author: null,
      thread: null,
      key: null,
      metadata: null,
      summaryLevel: 0,
      accessCount: 0,
      lastAccessed: null,
      deletedAt: null,
    });
    expect(await db.get(memory.id)).toStrictEqual(memory);
  });

  test("keeps every field", async () => {
    const { db } = await open();
    const fields = {
      entities: ["ferry", "Ada"],
      scope: "project:atlas",
      importance: 0.25,
      type: "fact" as const,
      author: "Ada",
      thread: "chat 1",
      key: "k",
      metadata: { n: 1.5, whole: 2 ** 60, list: [null, true, { $int: "7" }], empty: {} },
    };
    const { id } = await db.memorize("text", { ...fields, occurredAt: "1969-07-20T20:17" });
    expect(await db.get(id)).toMatchObject({
      ...fields,
      occurredAt: new Date("1969-07-20T20:17Z"),
    });
  });

  test("stores metadata as JSON would, `__proto__` included", async () => {
    const { db } = await open();
    const metadata = { ...JSON.parse('{"__proto__":{"a":1}}'), at: START, gone: undefined };
    const { id } = await db.memorize("text", { metadata });
    expect(JSON.parse(JSON.stringify((await db.get(id))?.metadata))).toEqual(
      JSON.parse(JSON.stringify(metadata)),
    );
  });

  test("automatic importance is exactly 0.8 with tags", async () => {
    const { db } = await open();
    await db.memorize("tagged", { entities: ["a"] });
    await db.memorize("plain");
    expect(textsOf((await db.list({ minImportance: 0.8 })).memories)).toEqual(["tagged"]);
  });

  test("does not merge equal texts", async () => {
    const { db } = await open();
    expect((await db.memorize("same")).id).not.toBe((await db.memorize("same")).id);
  });

  test("takes the caller's vector without calling the embedder", async () => {
    const embed = vi.fn();
    const { db } = await open({ embedder: { model: "mine", embed } });
    const { id } = await db.memorize("text", { embedding: [3, 4] });
    await db.memorize("other", { embedding: new Float64Array([-4, 3]) });
    expect((await db.get(id, { includeEmbedding: true }))?.embedding).toEqual([3, 4]);
    expect(await db.get(id)).not.toHaveProperty("embedding");
    const [hit] = await db.recall("text", { embedding: [3, 4], includeEmbedding: true });
    expect(hit).toMatchObject({ similarity: 1, memory: { id, embedding: [3, 4] } });
    expect(embed).not.toHaveBeenCalled();
    expect(await db.info()).toMatchObject({ model: "mine", dimensions: 2 });
  });

  test("is not affected by what the caller changes after the call", async () => {
    const { db } = await open({ embedder: null });
    const options = { entities: ["a"], metadata: { n: 1 }, embedding: new Float32Array([1, 0]) };
    const pending = db.memorize("text", options);
    options.entities.push("b");
    options.metadata.n = 2;
    options.embedding.fill(9);
    expect(await db.get((await pending).id, { includeEmbedding: true })).toMatchObject({
      entities: ["a"],
      metadata: { n: 1 },
      embedding: [1, 0],
    });
  });

  test("a key written again changes nothing, or supersedes", async () => {
    const { db, clock } = await open();
    const first = await db.memorize("limit is 15", { key: "limit" });
    clock.advance(1000);
    expect(await db.memorize("limit is 15", { key: "limit", importance: 1 })).toEqual(first);
    const second = await db.memorize("limit is 20", { key: "limit" });
    await db.memorize("limit is 99", { key: "limit", scope: "other" });
    expect((await db.list({ scope: "global" })).memories).toEqual([second]);
    expect(textsOf(await db.history(second.id))).toEqual(["limit is 15", "limit is 20"]);
  });

  test("an array gives ids in order, and counts what was unchanged", async () => {
    const { db } = await open();
    const held = await db.memorize("b", { key: "b" });
    const result = await db.memorizeMany([
      { content: "a", key: "a" },
      { content: "b", key: "b" },
      { content: "a", key: "a" },
      { content: "c", embedding: bagOfWords("c") },
    ]);
    expect(result).toMatchObject({ added: 2, unchanged: 2 });
    expect(result.ids.slice(1, 3)).toEqual([held.id, result.ids[0]]);
    expect((await db.get(result.ids[3] as string))?.content).toBe("c");
    expect(await db.memorizeMany([])).toEqual({ ids: [], added: 0, unchanged: 0 });
  });

  test("each item of a large array gets its own text's vector, and equal texts share one call", async () => {
    const embedder = testEmbedder({ dimensions: 32 });
    const embed = vi.spyOn(embedder, "embed");
    const { db } = await open({ embedder });
    const texts = Array.from({ length: 700 }, (_, i) => `${"long ".repeat(i % 5)}n${i % 600}`);
    const progress: Progress[] = [];
    await db.memorizeMany(
      texts.map((content) => ({ content })),
      { onProgress: (step) => progress.push(step) },
    );
    const { memories } = await db.list({ limit: 700, includeEmbedding: true });
    expect(memories.reverse().map((memory) => memory.embedding)).toEqual(
      texts.map((text) => [...bagOfWords(text, 32)]),
    );
    expect(embed.mock.calls.flatMap(([batch]) => batch)).toHaveLength(600);
    expect(progress.length).toBeGreaterThan(1);
    expect(progress.at(-1)).toEqual({ done: 700, total: 700 });
  });

  test("an array is stored whole or not at all", async () => {
    const { db } = await open({ embedder: picky });
    await expectCode(db.memorizeMany([...notes(600), { content: "poison" }]), "EMBEDDING_FAILED");
    const invalid = db.memorizeMany([...notes(3), { content: "x", importance: 5 }]);
    expect((await expectCode(invalid, "INVALID_ARGUMENT")).message).toContain("Item 3");
    const dangling = db.memorizeMany([...notes(3), { content: "x", resolve: "0".repeat(32) }]);
    await expectCode(dangling, "MEMORY_NOT_FOUND");

    const stop = new AbortController();
    const options = { signal: stop.signal, onProgress: () => stop.abort() };
    await expect(db.memorizeMany([...notes(600)], options)).rejects.toMatchObject({
      name: "AbortError",
    });
    expect((await db.stats()).nodeCount).toBe(0);
  });

  test("so is a long array that brings its vectors, and it keeps its place among the calls", async () => {
    const { db } = await open();
    const items = [...notes(4100)].map((note, i) => ({ ...note, embedding: [1, i] }));
    const invalid = db.memorizeMany([...items, { content: "", embedding: [1, 0] }]);
    expect((await expectCode(invalid, "INVALID_ARGUMENT")).message).toContain("Item 4100");
    const stop = new AbortController();
    const stopped = db.memorizeMany(items, { signal: stop.signal, onProgress: () => stop.abort() });
    await expect(stopped).rejects.toMatchObject({ name: "AbortError" });

    const [before, { ids }, after] = await Promise.all([
      db.count(),
      db.memorizeMany(items),
      db.memorize("last", { embedding: [0, 1] }),
    ]);
    expect([before.total, ids.length]).toEqual([0, 4100]);
    const { memories } = await db.list({ limit: 2, includeEmbedding: true });
    expect(memories).toMatchObject([{ id: after.id }, { id: ids[4099], embedding: [1, 4099] }]);
  });

  test("a stream commits as it goes, and may use the database and reuse its buffer", async () => {
    const { db } = await open({ embedder: null });
    const embedding = new Float32Array(2);
    let storedNearTheEnd = 0;
    async function* source(): AsyncGenerator<MemorizeItem> {
      for (let i = 0; i < 4500; i++) {
        embedding.set([1, i]);
        yield { content: `n${i}`, embedding };
      }
      storedNearTheEnd = (await db.count()).total;
    }
    const { ids, added } = await db.memorizeMany(source());
    expect(added).toBe(4500);
    expect(storedNearTheEnd).toBeGreaterThan(0);
    expect(await db.get(ids[17] as string, { includeEmbedding: true })).toMatchObject({
      content: "n17",
      embedding: [1, 17],
    });
  });

  test.each([
    ["an invalid item", "INVALID_ARGUMENT", (): MemorizeItem => ({ content: "" })],
    ["a failed embedding", "EMBEDDING_FAILED", (): MemorizeItem => ({ content: "poison" })],
    ["a source that throws", "IO", (): MemorizeItem => JSON.parse("{")],
  ] as const)("a stream stopped by %s says how far it got", async (_, code, fault) => {
    const { db } = await open({ embedder: picky });
    let closed = false;
    function* source(): Generator<MemorizeItem> {
      try {
        yield* notes(300);
        yield fault();
        yield* notes(2000);
      } finally {
        closed = true;
      }
    }
    const { committed = 0, message } = await expectCode(db.memorizeMany(source()), code);
    expect(committed).toBeGreaterThan(0);
    expect(message).toContain(`The first ${committed} items are stored.`);
    const { memories } = await db.list({ limit: 5000 });
    expect(textsOf(memories.reverse())).toEqual(textsOf([...notes(committed)]));
    expect(closed).toBe(true);
  });

  test("an aborted stream keeps the batches that it finished", async () => {
    const { db } = await open();
    const stop = new AbortController();
    const error = await db
      .memorizeMany(notes(5000), { signal: stop.signal, onProgress: () => stop.abort("enough") })
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ name: "AbortError", cause: "enough" });
    expect(error.committed).toBeLessThan(5000);
    expect((await db.count()).total).toBe(error.committed);
  });

  test("refuses another model, until it is the caller's vector under no name", async () => {
    const { db, location } = await open();
    await db.memorize("first");
    const other = await openAt(location, { embedder: testEmbedder({ model: "other" }) });
    await expectCode(other.memorize("second"), "MODEL_MISMATCH");
    await expectCode(other.recall("first"), "MODEL_MISMATCH");
    const unnamed = await openAt(location, { embedder: undefined });
    await unnamed.memorize("third", { embedding: bagOfWords("third") });
    expect(await unnamed.search(bagOfWords("third"))).toHaveLength(2);
  });

  test.each([
    ["a lone surrogate", "half \ud83d of a pair", "half \ufffd of a pair"],
    ["a NUL", "before\0after nul", "before\0after nul"],
    ["a joined emoji", "family 👨‍👩‍👧‍👦 here", "family 👨‍👩‍👧‍👦 here"],
  ])("%s survives in every field", async (_, given, stored) => {
    const { db } = await open();
    const fields = (text: string) => ({
      entities: [text],
      scope: text,
      author: text,
      thread: text,
      key: text,
      metadata: { [text]: text },
    });
    const memory = await db.memorize(given, fields(given));
    expect(memory).toMatchObject({ content: stored, ...fields(stored) });
    expect(await db.get(memory.id)).toEqual(memory);
    const { key: _key, metadata: where, ...filter } = fields(given);
    expect(textsOf(await db.recall(given, { ...filter, where }))).toEqual([stored]);
    expect((await db.memorize(given, fields(given))).id).toBe(memory.id);

    await db.setPersona(given, given);
    expect(await db.getPersona(given)).toBe(stored);
    await db.storeTrace({ query: given, response: given, memoryIds: [memory.id] });
    expect(await db.traces()).toMatchObject([{ query: stored, response: stored }]);
  });
});

describe("a refused write", () => {
  const nested = (depth: number): object => (depth === 1 ? {} : { a: nested(depth - 1) });
  const circular: Record<string, unknown> = {};
  circular.self = circular;
  let doubled: unknown[] = [];
  for (let i = 0; i < 30; i++) doubled = [doubled, doubled];
  const vector = (value: unknown): unknown[] => [...new Array(255).fill(0.5), value];

  const INVALID: [string, unknown, unknown?][] = [
    ["empty text", ""],
    ["blank text", " \n\t"],
    ["text that is a number", 5],
    ["an importance of 5", "x", { importance: 5 }],
    ["an importance that is text", "x", { importance: "0.5" }],
    ["an unknown type", "x", { type: "rumour" }],
    ["a NaN in a vector", "x", { embedding: vector(Number.NaN) }],
    ["a NaN in a typed vector", "x", { embedding: new Float32Array(256).fill(Number.NaN, 7, 8) }],
    ["a number too large for 32 bits", "x", { embedding: vector(1e39) }],
    ["text in a vector", "x", { embedding: vector("1") }],
    ["a vector of another length", "x", { embedding: [1, 2, 3] }],
    ["an empty vector", "x", { embedding: [] }],
    ["tags that are one string", "x", { entities: "cloud" }],
    ["an empty tag", "x", { entities: [""] }],
    ["an empty scope", "x", { scope: "" }],
    ["a date that does not exist", "x", { occurredAt: "2026-02-30" }],
    ["metadata that is an array", "x", { metadata: [1] }],
    ["a Map in metadata", "x", { metadata: { m: new Map() } }],
    ["a bigint in metadata", "x", { metadata: { n: 1n } }],
    ["a NaN in metadata", "x", { metadata: { n: Number.NaN } }],
    ["a negative autoLink", "x", { autoLink: -1 }],
    ["a relationship without a target", "x", { relationships: [{ type: "owns" }] }],
    ["an unknown option", "x", { tags: ["a"] }],
  ];
  const OVER_LIMIT: [string, unknown, unknown?][] = [
    ["text of 1 MiB and a byte", "x".repeat(2 ** 20 + 1)],
    ["text that is over only in bytes", "é".repeat(2 ** 19 + 1)],
    ["257 tags", "x", { entities: Array.from({ length: 257 }, (_, i) => `t${i}`) }],
    ["8,193 dimensions", "x", { embedding: new Float32Array(8193) }],
    ["a sparse vector of a billion", "x", { embedding: new Array(1e9) }],
    ["33 levels of nesting", "x", { metadata: nested(33) }],
    ["circular metadata", "x", { metadata: circular }],
    ["metadata that repeats itself into billions", "x", { metadata: { doubled } }],
    ["a sparse array of a billion", "x", { metadata: { list: new Array(1e9) } }],
    ["65 MiB of metadata", "x", { metadata: { parts: new Array(65).fill("x".repeat(2 ** 20)) } }],
    ["65 MiB of tags", "x", { entities: new Array(65).fill("x".repeat(2 ** 20)) }],
  ];

  test.each([
    ...INVALID.map(([name, ...args]) => [name, "INVALID_ARGUMENT", args] as const),
    ...OVER_LIMIT.map(([name, ...args]) => [name, "LIMIT_EXCEEDED", args] as const),
  ])("%s is %s, and the file is unchanged", async (_, code, [content, options]) => {
    const path = tempPath();
    const db = await openAt(path, { durability: "normal" });
    await db.memorize("the first memory");
    const before = readFileSync(path);
    await expectCode(db.memorize(content as string, options as MemorizeOptions), code);
    const item = { content, ...(options as object) } as MemorizeItem;
    await expectCode(db.memorizeMany([{ content: "fine" }, item]), code);
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  test("what is just within each limit is stored", async () => {
    const db = await openAt(":memory:", { embedder: null });
    const fields = {
      entities: Array.from({ length: 256 }, (_, i) => `t${i}`),
      metadata: nested(32),
      embedding: new Array(8192).fill(0.5),
    };
    const content = "é ".repeat(2 ** 18) + "x".repeat(2 ** 18);
    const { id } = await db.memorize(content, fields);
    expect(await db.get(id, { includeEmbedding: true })).toMatchObject({ content, ...fields });
    expect(await db.search(fields.embedding, { topK: 10_000 })).toHaveLength(1);
    expect(await db.recall("é ".repeat(2 ** 14) + "x".repeat(2 ** 14))).toHaveLength(1);
  });

  test("queries have limits too", async () => {
    const db = await openAt(":memory:");
    const long = "x".repeat(2 ** 16 + 1);
    for (const call of [
      () => db.recall(long),
      () => db.context(long),
      () => db.query(long),
      () => db.recall("x", { topK: 10_001 }),
      () => db.search([1], { topK: 10_001 }),
      () => db.search(new Float32Array(8193)),
      () => db.query('RECALL * FROM memory WHERE SIMILAR_TO("x") LIMIT 10001'),
    ]) {
      await expectCode(call(), "LIMIT_EXCEEDED");
    }
  });

  test("an embedder's vectors are held to the limit", async () => {
    const db = await openAt(":memory:", { embedder: testEmbedder({ dimensions: 8193 }) });
    await expectCode(db.memorize("x"), "LIMIT_EXCEEDED");
  });
});
