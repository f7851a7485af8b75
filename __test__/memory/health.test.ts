import { expect, test } from "vitest";
import { roundHalfEven } from "../../src-ts/memory/shape.js";
import { DAY, onEachBackend } from "../support/database.js";

test.each([
  [81.25, 1, 81.2],
  [67.75, 1, 67.8],
  [-0.25, 1, -0.2],
  [2.675, 2, 2.67],
  [0.03125, 4, 0.0312],
  [-0.00001, 4, 0],
])("%d rounds to %d places as %d", (value, places, rounded) => {
  expect(roundHalfEven(value, places)).toBe(rounded);
});

onEachBackend("health", (open) => {
  test("an empty store scores only its persona", async () => {
    const { db } = await open();
    expect(await db.health()).toEqual({
      overallScore: 0,
      dimensions: { coverage: 0, freshness: 0, diversity: 0, connectivity: 0, persona: 0 },
      gaps: [expect.stringMatching(/no memories/i), expect.stringMatching(/persona/)],
      suggestions: [expect.stringMatching(/store/i), expect.stringMatching(/persona/)],
      stats: { nodeCount: 0, edgeCount: 0, entityCount: 0, scopeCount: 0, personaFields: 0 },
      nearCopyCount: 0,
    });
    for (const [key, persona] of Object.entries({ a: 30, b: 60, c: 60, d: 100 })) {
      await db.setPersona(key, "x");
      expect(await db.health()).toMatchObject({
        overallScore: persona / 5,
        dimensions: { persona },
      });
    }
  });

  test("coverage and diversity step up at their bounds", async () => {
    const { db } = await open({ embedder: null });
    let stored = 0;
    for (const [count, coverage, diversity] of [
      [2, 20, 40],
      [3, 20, 70],
      [4, 20, 70],
      [5, 50, 70],
      [9, 50, 70],
      [10, 50, 100],
      [19, 50, 100],
      [20, 80, 100],
      [99, 80, 100],
      [100, 100, 100],
    ] as const) {
      const more = Array.from({ length: count - stored }, () => `t${stored++}`);
      await db.memorizeMany(more.map((tag) => ({ content: tag, entities: [tag] })));
      expect((await db.health()).dimensions).toMatchObject({ coverage, diversity });
    }
  });

  test("freshness falls with the mean age, and the advice follows", async () => {
    const { db, clock } = await open();
    await db.memorizeMany([..."abcdef"].map((content) => ({ content })));
    const freshness: number[] = [];
    for (const step of [3 * DAY, 1, 11 * DAY - 1, 1, 46 * DAY - 1, 1.5 * DAY]) {
      clock.advance(step);
      freshness.push((await db.health()).dimensions.freshness);
    }
    expect(freshness).toEqual([100, 75, 75, 50, 50, 25]);
    const matching = (patterns: RegExp[]) => patterns.map((each) => expect.stringMatching(each));
    expect(await db.health()).toMatchObject({
      overallScore: 21.5,
      gaps: matching([/61 days/, /tag/, /linked/, /persona/]),
      suggestions: matching([/recent/, /^Tag/, /type/, /links/, /persona/]),
    });
  });

  test("connectivity counts only links between the scope's live memories", async () => {
    const { db } = await open();
    await db.memorizeMany(new Array(6).fill({ content: "busy", entities: ["x"], scope: "busy" }));
    const { ids } = await db.memorizeMany([..."abcd"].map((content) => ({ content })));
    const scores: number[] = [];
    for (let links = 0; links <= 8; links++) {
      scores.push((await db.health({ scope: "global" })).dimensions.connectivity);
      await db.link(ids[0] as string, ids[1] as string);
    }
    expect(scores).toEqual([0, 30, 50, 50, 75, 75, 75, 75, 100]);
    await db.forget(ids[0] as string);
    expect((await db.health({ scope: "global" })).stats.edgeCount).toBe(0);
  });

  test("counts the near-copies within each scope", async () => {
    const { db } = await open();
    const texts = ["the ferry is late", "The ferry is late!", "the ferry is late", "tea at four"];
    await db.memorizeMany(texts.map((content) => ({ content })));
    await db.memorize("tea at four", { scope: "other" });
    const report = await db.health();
    expect(report.nearCopyCount).toBe(2);
    expect(report.suggestions.at(-1)).toContain("2 memories nearly repeat");
    expect((await db.health({ nearCopies: false })).nearCopyCount).toBeNull();
  });

  test("onboarding asks for what is missing", async () => {
    const { db } = await open();
    const all = await db.getOnboardingQuestions();
    expect(new Set(all).size).toBe(7);
    await db.updatePersona({ name: "Ada", communication_style: "brief" });
    await db.memorizeMany([..."abc"].map((content) => ({ content })));
    expect(await db.getOnboardingQuestions()).toEqual([all[1], all[2], all[4], all[5]]);
  });
});
