import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { type Embedder, LociDB, type OpenOptions } from "../../src-ts/index.js";
import { expectCode, onEachBackend, openAt, textsOf } from "../support/database.js";
import { bagOfWords, testEmbedder } from "../support/embedder.js";
import { tempFolder, tempPath } from "../support/temp.js";

const SOME_ID = "0".repeat(32);

/** Answers later calls sooner than earlier ones. */
function unevenEmbedder(): Embedder {
  let calls = 0;
  return {
    model: "bag-of-words",
    embed: async (texts) => {
      await sleep(30 - (calls++ % 4) * 10);
      return texts.map((text) => bagOfWords(text));
    },
  };
}

/** Holds back any text that has "slow" in it until `release` is called. */
function gatedEmbedder(): { embedder: Embedder; release: () => void } {
  let release = (): void => {};
  const gate = new Promise<void>((resolve) => {
    release = resolve;
  });
  const embed: Embedder["embed"] = async (texts) => {
    if (texts.some((text) => text.includes("slow"))) await gate;
    return texts.map((text) => bagOfWords(text));
  };
  return { embedder: { model: "bag-of-words", embed }, release };
}

const WRITES: ((db: LociDB) => Promise<unknown>)[] = [
  (db) => db.memorize("x"),
  (db) => db.memorizeMany([{ content: "x" }]),
  (db) => db.memorizeMany(new Set([{ content: "x" }])),
  (db) => db.forget(SOME_ID),
  (db) => db.restore(SOME_ID),
  (db) => db.erase({ scope: "s" }),
  (db) => db.link(SOME_ID, SOME_ID),
  (db) => db.correct(SOME_ID, "x"),
  (db) => db.setPersona("k", "v"),
  (db) => db.updatePersona({ k: "v" }),
  (db) => db.clearPersona(),
  (db) => db.storeTrace({ query: "q" }),
  (db) => db.compress(),
  (db) => db.query('MEMORIZE { content: "x" }'),
  (db) => db.reembed(testEmbedder()),
  (db) => db.vacuum(),
];

onEachBackend("a handle", (open) => {
  test("keeps 1,000 unawaited calls in order", async () => {
    const { db } = await open({ embedder: unevenEmbedder() });
    const texts = Array.from({ length: 1000 }, (_, i) => `turn ${i}`);
    const writes = texts.map((text, i) =>
      db.memorize(text, { thread: "t", embedding: i % 3 === 0 ? bagOfWords(text) : null }),
    );
    const { memories } = await db.list({ limit: 2000 });
    expect(textsOf(memories.reverse())).toEqual(texts);
    expect(await Promise.all(writes)).toEqual(memories);
  });

  test("applies unawaited calls of different kinds in order, past one that fails", async () => {
    const { db } = await open({ embedder: unevenEmbedder() });
    const results = await Promise.allSettled([
      db.scoped("s").memorize("secret"),
      db.count(),
      db.memorize("wrong", { embedding: [1] }),
      db.erase({ scope: "s" }),
      db.memorizeMany([{ content: "v1", key: "k", scope: "s" }]),
      db.scoped("s").memorize("v2", { key: "k" }),
      db.setPersona("name", "Ada"),
      db.clearPersona(),
      db.getPersona(),
      db.scoped("s").recall("secret v1 v2"),
    ]);
    expect(results).toMatchObject([
      {},
      { value: { total: 1 } },
      { reason: { code: "INVALID_ARGUMENT" } },
      { value: { erased: 1 } },
      {},
      {},
      {},
      {},
      { status: "fulfilled" },
      { value: [{ memory: { content: "v2" } }] },
    ]);
    expect(await db.getPersona()).toEqual({});
  });

  test("a slow embedding holds up no other handle, no other scope and, in the end, no read", async () => {
    const { embedder, release } = gatedEmbedder();
    const { db, location } = await open({ embedder });
    const slow = db.scoped("a").memorize("slow");
    await (await openAt(location)).memorize("another handle");
    await db.scoped("b").memorize("another scope");
    expect((await db.stats()).nodeCount).toBe(2);
    release();
    await slow;
    expect((await db.stats()).nodeCount).toBe(3);
  });

  test("close waits for calls in flight, their embedding included", async () => {
    const { db, location } = await open({ embedder: unevenEmbedder() });
    const calls = Promise.all([
      db.memorize("one"),
      db.scoped("s").memorize("two"),
      db.memorizeMany(new Set([{ content: "three" }])),
      db.recall("one"),
    ]);
    const closed = db.close();
    await expectCode(db.memorize("too late"), "CLOSED");
    await closed;
    expect((await (await openAt(location)).stats()).nodeCount).toBe(3);
    await calls;
  });

  test("refuses every call once closed, on its views too", async () => {
    const { db } = await open();
    const view = db.scoped("s");
    await db[Symbol.asyncDispose]();
    await db.close();
    const {
      constructor: _,
      close,
      scoped,
      ...rest
    } = Object.getOwnPropertyDescriptors(LociDB.prototype);
    const methods = Object.values(rest).filter(({ value }) => typeof value === "function");
    expect(methods.length).toBeGreaterThan(40);
    for (const { value: method } of methods) {
      await expectCode(method.call(db), "CLOSED");
      await expectCode(method.call(view), "CLOSED");
    }
    expect(() => db.scoped("s")).toThrow(expect.objectContaining({ code: "CLOSED" }));
  });

  test("refuses every write when read-only, before embedding", async () => {
    const { location } = await open();
    const embedder = { model: "m", embed: () => Promise.reject(new Error("was called")) };
    const reader = await openAt(location, { readOnly: true, embedder });
    for (const write of WRITES) await expectCode(write(reader), "READ_ONLY");
    expect((await reader.info()).readOnly).toBe(true);
  });

  test("its revision moves with another handle's write", async () => {
    const { db, location } = await open();
    const { revision } = await db.info();
    expect((await db.info()).revision).toBe(revision);
    await (await openAt(location)).memorize("news");
    expect((await db.info()).revision).not.toBe(revision);
  });
});

describe("open", () => {
  test("makes a file with its folders, and gives its real path", async () => {
    const path = join(tempFolder(), "a", "b", "memory.loci");
    expect((await (await openAt(path)).info()).location).toBe(path);
  });

  test.each([{ create: false }, { readOnly: true }])("creates nothing with %o", async (how) => {
    const folder = join(tempFolder(), "mistyped");
    await expectCode(LociDB.open(join(folder, "memory.loci"), how), "IO");
    expect(existsSync(folder)).toBe(false);
  });

  test("leaves some other file as it is", async () => {
    const path = tempPath();
    writeFileSync(path, "a shopping list");
    await expectCode(LociDB.open(path), "FOREIGN_FILE");
    expect(readFileSync(path, "utf8")).toBe("a shopping list");
  });

  test.each([
    { readonly: true },
    { embedder: { model: "m" } },
    { embedder: "minilm" },
    { durability: "off" },
    { busyTimeoutMs: -1 },
    { clock: new Date() },
  ])("refuses %o before it makes a file", async (options) => {
    const path = tempPath();
    await expectCode(LociDB.open(path, options as OpenOptions), "INVALID_ARGUMENT");
    expect(existsSync(path)).toBe(false);
  });

  test("refuses a path that is none, and a clock that gives no time", async () => {
    for (const path of ["", "a\0b", null, 5]) {
      await expectCode(LociDB.open(path as string), "INVALID_ARGUMENT");
    }
    const db = await openAt(":memory:", { clock: () => new Date(Number.NaN) });
    await expectCode(db.memorize("x"), "INVALID_ARGUMENT");
  });

  test("a server's URL is not taken for a path", async () => {
    const db = await openAt(":memory:");
    const url = "postgres://ada:hunter2@localhost/memory";
    for (const call of [() => db.backup(url), () => db.export(url), () => db.importFrom(url)]) {
      expect((await expectCode(call(), "INVALID_ARGUMENT")).message).not.toContain("hunter2");
    }
  });

  test("a backup holds the unawaited writes before it", async () => {
    const db = await openAt(tempPath(), { embedder: unevenEmbedder() });
    const copy = tempPath();
    await Promise.all([db.memorize("kept"), db.vacuum(), db.backup(copy)]);
    expect(textsOf((await (await openAt(copy)).list()).memories)).toEqual(["kept"]);
  });
});
