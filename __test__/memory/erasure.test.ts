import { readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import type { LociDB, Memory } from "../../src-ts/index.js";
import type { MemoryStore } from "../../src-ts/store/memory-store.js";
import { open as openStore } from "../store/contract/harness.js";
import { expectCode, onEachBackend, openAt, textsOf } from "../support/database.js";
import { tempPath } from "../support/temp.js";

const SECRET = "the vault code is quokkazorb";
const EVERY_LEVEL = { olderThanDays: 0, weeklyAfterDays: 0, knowledgeAfterDays: 0 };

/** Eight memories on four days of two weeks. The first is the secret. */
async function storeDays(db: LociDB): Promise<string[]> {
  const items = ["02", "03", "09", "10"].flatMap((day) =>
    ["am", "pm"].map((half) => ({ content: `day${day} ${half}`, occurredAt: `2026-01-${day}` })),
  );
  const first = { ...items[0], content: SECRET, entities: ["quokkazorb"] };
  return (await db.memorizeMany([first, ...items.slice(1)])).ids;
}

async function everything(db: LociDB): Promise<Memory[]> {
  return (await db.list({ includeDeleted: true })).memories;
}

onEachBackend("a hard forget", (open) => {
  test("removes the memory and its links", async () => {
    const { db } = await open();
    const kept = await db.memorize("kept", { entities: ["x"] });
    const { id } = await db.memorize(SECRET, { entities: ["x"] });
    await db.forget(id);
    await db.forget(id, { hard: true });
    expect(await everything(db)).toEqual([kept]);
    expect((await db.links(kept.id)).links).toEqual([]);
    await expectCode(db.restore(id), "MEMORY_NOT_FOUND");
  });

  test("clears it from summaries at every level, which stay linked and findable", async () => {
    const { db } = await open();
    const [secret = "", sibling = ""] = await storeDays(db);
    await db.compress(EVERY_LEVEL);
    const [before] = (await db.list()).memories;
    const note = await db.memorize("a note", { occurredAt: "2020-01-01" });
    await db.link(note.id, before?.id as string, { relationship: "cites" });
    expect(before?.content).toContain(SECRET);

    await db.forget(secret, { hard: true });
    const after = await everything(db);
    expect(JSON.stringify(after)).not.toContain("quokkazorb");
    expect(after).toHaveLength(15);
    const [hit] = await db.recall("day02 pm", { ranking: "classic", topK: 1 });
    expect(hit?.memory).toMatchObject({
      content: before?.content.replace(` | ${SECRET}`, ""),
      summaryLevel: 3,
      timestamp: before?.timestamp,
    });
    expect((await db.links(note.id)).links).toMatchObject([{ targetId: hit?.memory.id }]);

    // The new summaries are made from the sibling as the old ones were.
    await db.forget(sibling, { hard: true });
    expect(textsOf(await everything(db)).join()).not.toContain("day02");
    expect(await everything(db)).toHaveLength(13);
  });

  test("replaces a model's paraphrase, without calling any model", async () => {
    const { db, location } = await open();
    const [secret = ""] = await storeDays(db);
    const summarize = (texts: string[]): string => texts.join(" ").replace(SECRET, "QUOKKA-ZORB");
    await db.compress({ ...EVERY_LEVEL, summarize });
    const broken = { model: "other", embed: () => Promise.reject(new Error("offline")) };
    await (await openAt(location, { embedder: broken })).forget(secret, { hard: true });
    expect(JSON.stringify(await everything(db))).not.toMatch(/quokka/i);
  });

  test("leaves a memory alone that only has a link called summarizes", async () => {
    const { db } = await open();
    const [review, paper] = [await db.memorize("my review"), await db.memorize("a paper")];
    await db.link(review.id, paper.id, { relationship: "summarizes" });
    await db.forget(paper.id, { hard: true });
    expect(await everything(db)).toEqual([review]);
  });

  test("clears it from traces, which keep their ids", async () => {
    const { db } = await open();
    const secret = await db.memorize(SECRET);
    const other = await db.memorize("lunch happens in Oslo");
    const id = await db.storeTrace({
      query: "Is Quokkazorb valid in Oslo?",
      memoryIds: [secret.id, other.id],
      response: "Yes: q-u-o-k-k-a",
      metadata: { prompt: SECRET },
      scope: "elsewhere",
    });
    const unrelated = await db.storeTrace({ query: "the time?", response: "noon" });

    await db.forget(secret.id, { hard: true });
    expect(await db.tracesUsing(secret.id)).toMatchObject([
      { id, query: "Is … valid in Oslo?", response: "", memoryIds: [secret.id, other.id] },
    ]);
    expect(await db.explain(id)).toContain(`[${secret.id.slice(0, 8)}] (deleted)`);
    expect(await db.explain(id)).not.toContain("Metadata");
    expect(await db.explain(unrelated)).toContain("Response: noon");

    await db.forget(other.id, { hard: true });
    expect(await db.traces({ scope: "elsewhere" })).toMatchObject([
      { id, query: "Is … valid in …?" },
    ]);
    expect(await db.resolveId(id.slice(0, 30), { kind: "trace" })).toBe(id);
  });

  test("clears traces that used a summary of it, or that quote it", async () => {
    const { db } = await open();
    const [secret = ""] = await storeDays(db);
    await db.compress(EVERY_LEVEL);
    const summary = (await db.list()).memories[0] as Memory;
    await db.storeTrace({ query: "code?", memoryIds: [summary.id], response: "quokkazorb" });
    await db.storeTrace({ query: `Remember: ${SECRET}`, response: "quokkazorb, noted" });
    await db.forget(secret, { hard: true });
    const traces = await db.traces();
    expect(JSON.stringify(traces)).not.toContain("quokkazorb");
    expect(traces).toMatchObject([
      { query: "Remember: …" },
      { memoryIds: [(await db.list()).memories[0]?.id] },
    ]);
  });

  test("clears a query in a script without spaces", async () => {
    const { db } = await open();
    const { id } = await db.memorize("金庫の暗証番号は山川です");
    await db.storeTrace({ query: "山川で合ってる? ok", memoryIds: [id] });
    await db.forget(id, { hard: true });
    expect(await db.traces()).toMatchObject([{ query: "…? ok" }]);
  });
});

/** Runs `work` just before the next write reaches the store, as another process might. */
async function beforeNextWrite(location: string, work: () => Promise<unknown>): Promise<void> {
  const stores: MemoryStore = Object.getPrototypeOf(await openStore(location));
  const { write, get } = stores;
  const writes = vi.spyOn(stores, "write");
  const reads = vi.spyOn(stores, "get");
  onTestFinished(() => void vi.restoreAllMocks());
  writes.mockImplementationOnce(function (this: MemoryStore, ...call) {
    const delayed = this;
    const written = work().then(() => write.apply(delayed, call));
    // A store keeps the order of its calls, so its reads are held back too.
    reads.mockImplementation(async function (this: MemoryStore, ...read) {
      if (this === delayed) await written.catch(() => {});
      return get.apply(this, read);
    });
    return written;
  });
}

onEachBackend("an erasure that meets another process", (open) => {
  async function setUp() {
    const { db, clock, location } = await open();
    const [secret = "", sibling = ""] = await storeDays(db);
    const other = await openAt(location, { clock: clock.now });
    const trace = { query: SECRET, memoryIds: [secret], response: SECRET, scope: "other" };
    const meanwhile = (work: () => Promise<unknown>) => beforeNextWrite(location, work);
    const held = async () => JSON.stringify([await everything(db), await db.traces()]);
    return { db, other, secret, sibling, trace, meanwhile, held };
  }

  test.each([0, 1])("clears what that made from it, above %i levels of summary", async (levels) => {
    const { db, other, secret, trace, meanwhile, held } = await setUp();
    if (levels > 0) await db.compress({ weeklyAfterDays: 999, knowledgeAfterDays: 999 });
    await meanwhile(async () => {
      await other.compress(EVERY_LEVEL);
      const memoryIds = (await other.list()).memories.map(({ id }) => id);
      await other.storeTrace({ query: "code?", memoryIds, response: "quokkazorb" });
      await other.storeTrace(trace);
      expect(textsOf((await other.list()).memories).join()).toContain(SECRET);
    });
    await db.forget(secret, { hard: true });
    expect(await held()).not.toContain("quokkazorb");
    expect(await db.traces()).toHaveLength(2);
    expect(textsOf((await db.list()).memories).join()).toContain("day02 pm");
  });

  test("clears a trace that used the scope that it erases", async () => {
    const { db, other, trace, meanwhile } = await setUp();
    await meanwhile(() => other.storeTrace(trace));
    await db.erase({ scope: "global" });
    expect(await db.traces()).toMatchObject([{ query: "…", response: "" }]);
  });

  test("succeeds when that erases another member of the same summary", async () => {
    const { db, other, secret, sibling, meanwhile, held } = await setUp();
    await db.compress(EVERY_LEVEL);
    await meanwhile(() => other.forget(sibling, { hard: true }));
    await db.forget(secret, { hard: true });
    expect(await held()).not.toMatch(/quokkazorb|day02/);
  });

  test("keeps out a summary or a trace that was about to be written", async () => {
    const { db, other, secret, sibling, trace, meanwhile, held } = await setUp();
    await meanwhile(() => other.forget(secret, { hard: true }));
    await expectCode(db.storeTrace(trace), "MEMORY_NOT_FOUND");
    const day = await db.memorize("day02 night", { occurredAt: "2026-01-02" });
    vi.restoreAllMocks();
    await meanwhile(() => other.forget(sibling, { hard: true }));
    expect(await db.compress({ weeklyAfterDays: 999, knowledgeAfterDays: 999 })).toBe(3);
    expect(await held()).not.toMatch(/quokkazorb|day02 pm/);
    expect(await db.get(day.id)).toMatchObject({ deletedAt: null });
  });
});

onEachBackend("erase", (open) => {
  test("takes a scope's memories, persona and traces, and nothing else", async () => {
    const { db, clock } = await open();
    await db.setPersona("tone", "plain");
    for (const name of ["ada", "bo"]) {
      clock.advance(1000);
      const view = db.scoped(name);
      const { id } = await view.memorize(`${name} has a quokka`);
      await view.forget((await view.memorize("forgotten")).id);
      await view.setPersona("name", name);
      await view.storeTrace({ query: "q", memoryIds: [id], response: name });
      await db.storeTrace({ query: "pets?", memoryIds: [id], response: `${name} has one` });
    }
    const others = await db.list({ scope: "bo", includeDeleted: true });

    expect(await db.erase({ scope: "ada" })).toEqual({ erased: 2 });
    expect(await everything(db)).toEqual(others.memories);
    expect(await db.scoped("ada").getPersona()).toEqual({ tone: "plain" });
    expect(await db.scoped("bo").getPersona("name")).toBe("bo");
    expect((await db.traces()).map((trace) => trace.response)).toEqual(["bo has one", "bo", ""]);
    expect(await db.erase({ scope: "ada" })).toEqual({ erased: 0 });
  });

  test("refuses a missing scope", async () => {
    const { db } = await open();
    await db.memorize("kept");
    for (const options of [
      undefined,
      {},
      { scope: undefined },
      { scope: null },
      { scope: "" },
      "global",
    ]) {
      await expectCode(db.erase(options as never), "INVALID_ARGUMENT");
    }
    expect((await db.stats()).nodeCount).toBe(1);
  });
});

test.each([
  ["a hard forget", (db: LociDB, id: string) => db.forget(id, { hard: true })],
  ["erase", (db: LociDB) => db.erase({ scope: "global" })],
])("after %s no summary or trace leaves the text in the file's bytes", async (_, remove) => {
  const path = tempPath();
  const db = await openAt(path);
  const [secret = ""] = await storeDays(db);
  await db.compress(EVERY_LEVEL);
  await db.storeTrace({ query: SECRET, memoryIds: [secret], response: SECRET, scope: "other" });
  expect(readFileSync(path).includes("quokkazorb")).toBe(true);
  await remove(db, secret);
  expect(readFileSync(path).includes("quokkazorb")).toBe(false);
  expect(await db.check()).toEqual({ ok: true, problems: [] });
});
