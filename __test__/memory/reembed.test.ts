import { expect, test, vi } from "vitest";
import type { Embedder, Progress } from "../../src-ts/index.js";
import { expectCode, onEachBackend, openAt, textsOf } from "../support/database.js";
import { bagOfWords, testEmbedder } from "../support/embedder.js";

const NOTES = Array.from({ length: 700 }, (_, i) => ({ content: `note ${i}` }));

const small = (): Embedder => testEmbedder({ model: "small", dimensions: 24 });

onEachBackend("reembed", (open) => {
  test("moves every memory and the handle to the new model, forgotten ones too", async () => {
    const { db, location } = await open();
    const view = db.scoped("global");
    const { ids } = await db.memorizeMany(NOTES);
    await db.forget(ids[699] as string);
    const progress: Progress[] = [];
    const result = await db.reembed(small(), { onProgress: (step) => progress.push(step) });

    expect(result).toEqual({ model: "small", reembedded: 700 });
    expect(progress.length).toBeGreaterThan(1);
    expect(progress.at(-1)).toEqual({ done: 700, total: 700 });
    expect(await db.info()).toMatchObject({
      model: "small",
      dimensions: 24,
      reembedPending: false,
    });
    const { memories } = await db.list({
      limit: 700,
      includeDeleted: true,
      includeEmbedding: true,
    });
    expect(memories.reverse().map((memory) => memory.embedding)).toEqual(
      NOTES.map(({ content }) => [...bagOfWords(content, 24)]),
    );
    await view.memorize("after");
    await expectCode((await openAt(location)).memorize("old model"), "MODEL_MISMATCH");
  });

  test("an embedder that does not work changes nothing", async () => {
    const { db } = await open();
    await db.memorize("the ferry");
    const broken = { model: "broken", embed: () => Promise.reject(new Error("offline")) };
    await expectCode(db.reembed(broken), "EMBEDDING_FAILED");
    await expectCode(db.reembed(null as never), "INVALID_ARGUMENT");
    expect(await db.info()).toMatchObject({ model: "bag-of-words", reembedPending: false });
    expect(await db.recall("the ferry")).toMatchObject([{ similarity: 1 }]);
  });

  test("goes on in another handle from where it failed", async () => {
    const { db, location } = await open();
    await db.memorizeMany(NOTES);
    let calls = 0;
    const flaky: Embedder = {
      model: "small",
      embed: (texts, kind) =>
        ++calls > 2 ? Promise.reject(new Error("offline")) : small().embed(texts, kind),
    };
    const { committed = 0 } = await expectCode(db.reembed(flaky), "EMBEDDING_FAILED");
    expect(committed).toBeGreaterThan(0);
    await db.close();

    const embedder = small();
    const embed = vi.spyOn(embedder, "embed");
    const again = await openAt(location, { embedder });
    expect((await again.info()).reembedPending).toBe(true);
    expect(await again.reembed()).toEqual({ model: "small", reembedded: 700 - committed });
    expect(embed.mock.calls.flatMap(([texts]) => texts)).toEqual(textsOf(NOTES.slice(committed)));
    expect(await again.search(bagOfWords("note", 24), { topK: 1000 })).toHaveLength(700);
    expect((await again.info()).reembedPending).toBe(false);
  });

  test("an aborted run can be replaced by one with a third model", async () => {
    const { db } = await open();
    await db.memorizeMany(NOTES);
    const stop = new AbortController();
    const aborted = db.reembed(small(), { signal: stop.signal, onProgress: () => stop.abort() });
    await expect(aborted).rejects.toMatchObject({ name: "AbortError" });
    const third = testEmbedder({ model: "third", dimensions: 8 });
    expect(await db.reembed(third)).toEqual({ model: "third", reembedded: 700 });
  });

  test("gives vectors to a keyword store, and to writes made around it", async () => {
    const { db } = await open({ embedder: null });
    await Promise.all([db.memorize("before"), db.reembed(small()), db.memorize("after")]);
    expect(await db.search(bagOfWords("after", 24))).toHaveLength(2);
  });
});
