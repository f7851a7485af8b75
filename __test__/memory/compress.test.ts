import { describe, expect, test } from "vitest";
import type { LociDB, MemorizeItem, Memory, SummaryRequest } from "../../src-ts/index.js";
import { extract } from "../../src-ts/memory/summaries/extract.js";
import { DAY, expectCode, onEachBackend, openAt, START, textsOf } from "../support/database.js";

const on = (day: string, content: string, rest: Partial<MemorizeItem> = {}): MemorizeItem => ({
  content,
  occurredAt: day,
  ...rest,
});

async function live(db: LociDB): Promise<Memory[]> {
  return (await db.list()).memories;
}

async function membersOf(db: LociDB, { id }: Memory): Promise<Memory[]> {
  const { links } = await db.links(id, { direction: "out", relationships: ["summarizes"] });
  return (await Promise.all(links.map((link) => db.get(link.targetId)))) as Memory[];
}

onEachBackend("compress", (open) => {
  test("a day becomes one findable summary, and its members are kept", async () => {
    const { db, clock } = await open();
    const { ids } = await db.memorizeMany([
      on("2026-03-10T08:00", "fixed the scanner", { entities: ["scanner", "b"], importance: 0.6 }),
      on("2026-03-10T23:59", "ordered tickets", { entities: ["b", "a"], importance: 0.8 }),
      on("2026-03-11T00:00", "alone on its day"),
      on("2026-03-19T01:00", "too new"),
      on("2026-03-19T02:00", "also too new"),
    ]);
    const now = clock.advance(1000);
    expect(await db.compress()).toBe(1);
    expect(await db.compress()).toBe(0);

    const summary = (await db.recall("scanner tickets", { ranking: "classic", topK: 1 }))[0]
      ?.memory;
    expect(summary).toMatchObject({
      content: "[Daily summary 2026-03-10] ordered tickets | fixed the scanner",
      entities: ["a", "b", "scanner"],
      importance: 0.8,
      summaryLevel: 1,
      type: "memory",
      timestamp: now,
      occurredAt: new Date("2026-03-10T23:59Z"),
    });
    expect(await membersOf(db, summary as Memory)).toMatchObject([
      { id: ids[1], deletedAt: now },
      { id: ids[0], deletedAt: now },
    ]);
    expect(await live(db)).toHaveLength(4);
    expect(await db.snapshot(START)).toHaveLength(5);
    expect(
      (await db.links(ids[0] as string, { relationships: ["related_to"] })).links,
    ).toHaveLength(1);
    await db.restore(ids[0] as string);
    expect(textsOf(await live(db))).toContain("fixed the scanner");
  });

  test("keeps scopes apart, and leaves corrections alone", async () => {
    const { db } = await open();
    await db.memorizeMany(
      ["ada", "bo"].flatMap((scope) => [
        on("2026-03-10", `${scope} one`, { scope }),
        on("2026-03-10", `${scope} two`, { scope }),
        on("2026-03-10", `${scope} correction`, { scope, type: "correction" }),
      ]),
    );
    expect(await db.compress({ olderThanDays: 11 })).toBe(0);
    expect(await db.compress()).toBe(2);
    expect(textsOf((await db.list({ scope: "bo" })).memories)).toEqual([
      "[Daily summary 2026-03-10] bo two | bo one",
      "bo correction",
    ]);
  });

  const FOUR_DAYS = ["03-02", "03-08", "03-09", "03-10"].flatMap((day) =>
    ["am", "pm"].map((half) => on(`2026-${day}`, `${day} ${half}`)),
  );

  test("days become weeks, and weeks become knowledge, as they age", async () => {
    const { db, clock } = await open();
    await db.memorizeMany(FOUR_DAYS);
    expect(await db.compress()).toBe(4);
    clock.advance(30 * DAY);
    expect(await db.compress()).toBe(2);
    expect(textsOf(await live(db))).toEqual([
      "[Weekly summary 2026-03-09] 03-10 pm | 03-10 am | 03-09 pm | 03-09 am",
      "[Weekly summary 2026-03-02] 03-08 pm | 03-08 am | 03-02 pm | 03-02 am",
    ]);
    clock.advance(60 * DAY);
    expect(await db.compress()).toBe(1);
    const [knowledge] = await live(db);
    expect(knowledge).toMatchObject({
      summaryLevel: 3,
      content: expect.stringMatching(/^\[Knowledge summary 2026-Q1\] 03-10 pm .* 03-02 am$/),
    });
    expect(await membersOf(db, knowledge as Memory)).toMatchObject([
      { summaryLevel: 2 },
      { summaryLevel: 2 },
    ]);
  });

  test("one call makes every level that is due, with the caller's model", async () => {
    const { db } = await open();
    await db.memorizeMany(FOUR_DAYS);
    const requests: SummaryRequest[] = [];
    const made = await db.compress({
      weeklyAfterDays: 0,
      knowledgeAfterDays: 0,
      summarize: async (texts, request) => {
        requests.push(request);
        await db.stats();
        return `(${texts.map((text) => text.replace(/03-.. /, "")).join(" ")})`;
      },
    });
    expect(made).toBe(7);
    expect(requests.map((request) => request.level)).toEqual([1, 1, 1, 1, 2, 2, 3]);
    expect(requests[0]).toMatchObject({
      scope: "global",
      period: "2026-03-02",
      memories: [{ content: "03-02 pm" }, { content: "03-02 am" }],
    });
    expect(textsOf(await live(db))).toEqual([
      "[Knowledge summary 2026-Q1] (((pm am) (pm am)) ((pm am) (pm am)))",
    ]);
  });

  test("a summarizer that fails leaves everything as it was", async () => {
    const { db } = await open();
    await db.memorizeMany(FOUR_DAYS);
    let calls = 0;
    const failing = (): Promise<string> =>
      ++calls < 3 ? Promise.resolve("fine") : Promise.reject(new Error("model is down"));
    await expect(db.compress({ summarize: failing })).rejects.toThrow("model is down");
    await expectCode(db.compress({ summarize: () => " " }), "INVALID_ARGUMENT");
    expect(await db.stats()).toMatchObject({ nodeCount: 8, deletedCount: 0 });
  });

  test("a memory erased while its summary is being written gets into none", async () => {
    const { db, location } = await open();
    const other = await openAt(location);
    const { ids } = await db.memorizeMany(FOUR_DAYS);
    const made = await db.compress({
      weeklyAfterDays: 0,
      summarize: async (texts) => {
        if (await other.get(ids[0] as string)) await other.forget(ids[0] as string, { hard: true });
        return texts.join();
      },
    });
    expect(made).toBe(4);
    const { memories } = await db.list({ includeDeleted: true });
    expect(textsOf(memories).join()).not.toContain("03-02 am");
  });

  test("two handles that compress at once make each summary once", async () => {
    const { db, clock, location } = await open();
    const other = await openAt(location, { clock: clock.now });
    await db.memorizeMany(FOUR_DAYS);
    await Promise.all([db.compress(), other.compress()]);
    const summaries = await live(db);
    expect(summaries).toHaveLength(4);
    expect(await membersOf(db, summaries[0] as Memory)).toHaveLength(2);
  });

  test("without an embedder a summary takes its members' mean direction", async () => {
    const { db } = await open({ embedder: null });
    const tags = (prefix: string): string[] => Array.from({ length: 200 }, (_, i) => prefix + i);
    await db.memorizeMany([
      on("2026-03-10", "east", { embedding: [5, 0], entities: tags("e") }),
      on("2026-03-10", "north", { embedding: [0, 1], entities: tags("n") }),
    ]);
    await db.compress();
    expect(await db.search([1, 1])).toMatchObject([{ similarity: expect.closeTo(1) }]);
    expect((await live(db))[0]?.entities).toHaveLength(256);
  });
});

describe("the default summary", () => {
  const summary = (texts: string[], maxLength: number): Promise<string> =>
    extract(
      texts.map((text) => ({ text, importance: 0.5 })),
      maxLength,
    );

  test("has whole sentences on each main topic, and not the small talk before them", async () => {
    const texts = [
      "Well, it is what it is, and that is that.",
      "Thanks, and so it is to you as well.",
      "So that is it for the day, I think.",
      ...["Monday", "noon", "night"].map((when) => `The barcode scanner failed at ${when}. Sigh.`),
      ...["Bo", "Cy", "Di"].map((who) => `Dr. ${who} approved the ferry refund policy.`),
    ];
    const sentences = (await summary(texts, 90)).split(" | ");
    expect(sentences.filter((sentence) => sentence !== "Sigh.")).toEqual([
      expect.stringMatching(/^The barcode scanner failed at \w+\.$/),
      expect.stringMatching(/^Dr\. \w+ approved the ferry refund policy\.$/),
    ]);
  });

  test("says a repeated thing once", async () => {
    const texts = [...new Array(100).fill("The build is green."), "Payments moved to Oslo."];
    expect(await summary(texts, 1000)).toBe("The build is green. | Payments moved to Oslo.");
  });

  test("prefers the more important of two equals", async () => {
    const passages = [
      { text: "Lunch was soup today.", importance: 0.1 },
      { text: "Rent rises next year.", importance: 0.9 },
    ];
    expect(await extract(passages, 25)).toBe("Rent rises next year.");
  });

  test.each([
    ["words", "word ".repeat(100).trim(), /^(word ){3}word…$/],
    ["emoji", "😀".repeat(100), /^(😀){20}…$/u],
    ["sentences without spaces", "渡し船は正午に出ます。".repeat(9), /^渡し船は正午に出ます。$/],
  ])("shortens two long texts of %s cleanly", async (_, text, expected) => {
    expect(await summary([text, text], 21)).toMatch(expected);
  });
});
