import { describe, expect, test } from "vitest";
import type { Conflict, Progress } from "../../src-ts/index.js";
import { changedValue, tokenize } from "../../src-ts/memory/conflicts/values.js";
import { opposedWording, wordingOf } from "../../src-ts/memory/conflicts/wording.js";
import { DAY, onEachBackend, openAt } from "../support/database.js";

const marker = (word: string): string =>
  `Negation marker '${word}' present in one but not the other`;

const pairsOf = (conflicts: Conflict[]): string[][] =>
  conflicts.map(({ nodeA, nodeB }) => [nodeA.content, nodeB.content]);

describe("opposed wording goes by whole words, in a fixed order", () => {
  test.each([
    ["We do NOT deploy", "We deploy", marker("not")],
    ["We don’t deploy", "We deploy", marker("don't")],
    ["We no  longer deploy", "We deploy", marker("no longer")],
    ["We quit, never again, not once", "We deploy", marker("not")],
    ["It is 'never' done", "It is done", marker("never")],
    ["I dislike tea", "I like tea", "Antonym pair detected: 'like' vs 'dislike'"],
    ["flag=true", "flag=false", "Antonym pair detected: 'true' vs 'false'"],
    ["A note on knots", "A word on knots", null],
    ["It is quite good", "It is good", null],
    ["I dislike tea", "I dislike tea.", null],
    ["I like tea and dislike coffee", "I like tea and dislike coffee", null],
    ["Do not deploy", "Do not ever deploy", null],
  ])("%s / %s", (first, second, reason) => {
    expect(opposedWording(wordingOf(first), wordingOf(second))).toBe(reason);
  });
});

describe("near-copies that differ in a value", () => {
  test.each([
    ["the limit is 20 km", "the limit is 15 km", "Different number: '20' vs '15'"],
    ["The limit is now 20km", "the limit is 15 km", "Different number: '20' vs '15'"],
    ["We keep three replicas", "We keep five replicas", "Different number: 'three' vs 'five'"],
    ["We run Node 20.11", "We run Node 20.9", "Different number: '20.11' vs '20.9'"],
    ["It is -5 outside", "It is 5 outside", "Different number: '-5' vs '5'"],
    ["Standup is at 9:30", "Standup is at 9:00", "Different number: '9:30' vs '9:00'"],
    ["Grew from 5 to 10", "Grew from 10 to 5", "Different number: '5' vs '10'"],
    ["限度は20キロです", "限度は15キロです", "Different number: '20' vs '15'"],
    ["Due 2026-04-01", "Due 2026-03-01", "Different date: '2026-04-01' vs '2026-03-01'"],
    ["We launch in May", "We launch in June", "Different date: 'May' vs 'June'"],
    ["we ship on fridays", "we ship on mondays", "Different date: 'fridays' vs 'mondays'"],
    ["The office is in Oslo", "The office is in Bergen", "Different name: 'Oslo' vs 'Bergen'"],
    ["Ada leads the team", "Bo leads the team", "Different name: 'Ada' vs 'Bo'"],
    ["We deploy on GCP", "We deploy on AWS", "Different name: 'GCP' vs 'AWS'"],
    ["It costs 1,000 euros", "It costs 1000.00 euros", null],
    ["We keep 3 replicas", "We keep three replicas", null],
    ["We launch on March 3rd", "We launch on 3 Mar", null],
    ["The limit is 15 km", "Our limit is 15 km", null],
    ["The limit is 15 km", "The limit is 15 km since 2020", null],
    ["Ada and Bo met", "Bo and Ada met", null],
    ["Decided to use Rust", "Agreed to use Rust", null],
    ["we may deploy", "we deploy in June", null],
    ["Invoice 12 was paid late", "Order 13 shipped by rail", null],
  ])("%s / %s", (first, second, reason) => {
    expect(changedValue(tokenize(first), tokenize(second))).toBe(reason);
  });
});

onEachBackend("checkConflicts", (open) => {
  test("reports the newer first, within a scope, and retires nothing", async () => {
    const { db, clock } = await open({ embedder: null });
    const add = (content: string, embedding: number[], scope = "a") => {
      clock.advance(DAY);
      return db.memorize(content, { embedding, scope });
    };
    await add("cache enabled", [1, 0]);
    await add("cache disabled", [1, 0], "b");
    await add("cache disabled", [1, 0.5]);
    await add("cache not enabled", [1, 0.1]);
    await add("tea is not served", [0, 1]);
    await db.forget((await add("cache never enabled", [1, 0])).id);

    const conflicts = await db.checkConflicts();
    expect(pairsOf(conflicts)).toEqual([
      ["cache not enabled", "cache disabled"],
      ["cache not enabled", "cache enabled"],
      ["cache disabled", "cache enabled"],
    ]);
    expect(conflicts[2]).toMatchObject({
      similarity: 0.8944,
      reason: "Antonym pair detected: 'enabled' vs 'disabled'",
      suggestedResolution: expect.stringMatching(/2026-03-23.*2026-03-21.*correct/),
    });
    expect(await db.checkConflicts({ similarityThreshold: 0.99 })).toHaveLength(1);
    expect(await db.checkConflicts({ scope: "b" })).toEqual([]);
    expect((await db.stats()).nodeCount).toBe(5);
  });

  test("texts from one template give a few pairs each, and not every pair", async () => {
    const { db } = await open({ embedder: null });
    const zones = Array.from({ length: 100 }, (_, i) => ({
      content: `the limit is ${i} km`,
      embedding: [1, i / 1000],
    }));
    await db.memorizeMany([...zones, { content: "there is not a limit", embedding: [1, 0.2] }]);
    const reasons = async (options = {}): Promise<number[]> => {
      const conflicts = await db.checkConflicts(options);
      const negations = conflicts.filter(({ reason }) => reason === marker("not")).length;
      return [negations, conflicts.length - negations];
    };
    expect(await reasons()).toEqual([32, 1 + 2 + 97 * 3]);
    expect(await reasons({ neighbours: 1 })).toEqual([1, 99]);
    expect((await reasons({ neighbours: Number.POSITIVE_INFINITY }))[0]).toBe(100);
    expect((await db.health()).nearCopyCount).toBe(100);
  });

  test("finds a pair that is far apart, with progress, by pages too, and can be stopped", async () => {
    const { db } = await open();
    const filler = Array.from({ length: 600 }, (_, i) => ({ content: `a${i} b${i} c${i} d${i}` }));
    const limit = (km: number): string => `the delivery limit for all city orders is ${km} km`;
    await db.memorizeMany([{ content: limit(15) }, ...filler, { content: limit(20) }]);
    const progress: Progress[] = [];
    const conflicts = await db.checkConflicts({ onProgress: (step) => progress.push(step) });
    expect(pairsOf(conflicts)).toEqual([[limit(20), limit(15)]]);
    expect(progress.length).toBeGreaterThan(1);
    expect(progress.at(-1)).toEqual({ done: 602, total: 602 });

    const first = await db.listConflicts({ limit: 400 });
    expect(first.conflicts).toEqual([]);
    expect(await db.listConflicts({ cursor: first.cursor })).toEqual({ conflicts, cursor: null });

    const stop = new AbortController();
    const stopped = db.checkConflicts({ signal: stop.signal, onProgress: () => stop.abort() });
    await expect(stopped).rejects.toMatchObject({ name: "AbortError" });
  });
});

test("the bundled model finds a changed number and a negation at the default threshold", async () => {
  const db = await openAt(":memory:", { embedder: undefined });
  const texts = [
    "the limit is 15 km",
    "We deploy on Fridays",
    "The canteen serves soup at noon",
    "the limit is 20 km",
    "We never deploy on Fridays",
    "Soup is served in the canteen at noon",
  ];
  await db.memorizeMany(texts.map((content) => ({ content })));
  expect(pairsOf(await db.checkConflicts())).toEqual([
    [texts[4], texts[1]],
    [texts[3], texts[0]],
  ]);
});
