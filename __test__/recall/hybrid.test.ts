import { expect, test } from "vitest";
import type { LociDB, MemorizeItem, RecallOptions } from "../../src-ts/index.js";
import { DAY, onEachBackend, textsOf } from "../support/database.js";
import { bagOfWords } from "../support/embedder.js";
import { fc } from "../support/property.js";

const notes = (...texts: string[]): MemorizeItem[] => texts.map((content) => ({ content }));

async function found(db: LociDB, query: string, options?: RecallOptions): Promise<string[]> {
  return textsOf(await db.recall(query, { touch: false, ...options }));
}

onEachBackend("hybrid ranking", (open) => {
  test("an empty database has no hits", async () => {
    const { db } = await open();
    expect(await db.recall("What did Ada say last week?")).toEqual([]);
  });

  test("scores fall within 0 and 1, and are the sum of their signals", async () => {
    const { db } = await open();
    await db.memorizeMany([
      { content: "ABC-123 broke today", author: "Ada", thread: "t", importance: 1 },
      { content: "a quiet lunch", author: "Bo", thread: "t", importance: 0.01 },
      { content: "opposite", embedding: bagOfWords("ABC-123").map((value) => -value) },
    ]);
    const hits = await db.recall("When did Ada see ABC-123 today?");
    const scores = hits.map((hit) => hit.compositeScore);
    expect(scores).toEqual(scores.toSorted((a, b) => b - a));
    expect(scores.filter((score) => score > 0 && score < 1)).toHaveLength(3);
    for (const { signals, compositeScore } of hits) {
      expect(Object.values(signals).reduce((a, b) => a + b)).toBeCloseTo(compositeScore, 3);
    }
    for (const name of ["meaning", "keywords", "identifier", "author", "date", "time"]) {
      expect(hits[0]?.signals[name], name).toBeGreaterThan(0);
    }
  });

  test("similarity is the plain cosine, even when the question is rephrased", async () => {
    const { db } = await open();
    await db.memorize("I keep my bees on the roof", { author: "Ada" });
    const question = "Where are Ada's bees?";
    const [plain] = await db.search(bagOfWords(question));
    const [hit] = await db.recall(question);
    expect(hit?.similarity).toBeCloseTo(Number(plain?.similarity), 4);
  });

  test("similarity is exact among thousands of memories too", async () => {
    const { db } = await open({ embedder: null });
    const vector = (seed: number): number[] =>
      Array.from({ length: 8 }, (_, i) => Math.sin(seed * (i + 1)));
    await db.memorizeMany(
      Array.from({ length: 2100 }, (_, at) => ({
        content: `note N-${at}`,
        embedding: vector(at + 1),
      })),
    );
    const embedding = vector(0.5);
    const exact = await db.search(embedding, { topK: 2100, exact: true });
    const hits = await db.recall("note N-77", { embedding });
    expect(textsOf(hits)).toContain("note N-77");
    for (const { memory, similarity } of hits) {
      const wanted = Number(exact.find(({ id }) => id === memory.id)?.similarity);
      expect(Math.abs(similarity - wanted)).toBeLessThan(6e-5);
      expect(memory).not.toHaveProperty("embedding");
    }
  });

  test("a named author's memory comes first, and others still come", async () => {
    const { db } = await open();
    await db.memorizeMany([
      ...Array.from({ length: 80 }, () => ({ content: "I play chess", author: "Bo" })),
      { content: "On most evenings I play some chess online", author: "Ada" },
    ]);
    const hits = await db.recall("Does Ada play chess?");
    expect(hits.slice(0, 2).map((hit) => hit.memory.author)).toEqual(["Ada", "Bo"]);
  });

  test("what others say of an author counts, and greeting them does not", async () => {
    const { db } = await open();
    await db.memorizeMany([
      { content: "Thanks, Ada! The allergy is mild.", author: "Bo", thread: "t" },
      { content: "The train is late", author: "Ada", thread: "t" },
      { content: "Ada has a peanut allergy" },
    ]);
    expect((await found(db, "What allergy does Ada have?"))[0]).toBe("Ada has a peanut allergy");
    expect((await found(db, "Who is Ada?"))[0]).toBe("Ada has a peanut allergy");
  });

  test("an answer is found by the words of the question before it in its thread", async () => {
    const { db } = await open({ embedder: null });
    await db.memorizeMany([
      { content: "What is the wifi password?", thread: "a" },
      { content: "Lunch is at noon", thread: "b" },
      { content: "Same name, other scope", thread: "a", scope: "other" },
      { content: "It is hunter two, all in lower case", thread: "a" },
    ]);
    const hits = await db.recall("wifi password");
    expect(textsOf(hits)).toEqual([
      "It is hunter two, all in lower case",
      "What is the wifi password?",
    ]);
    expect(hits[0]?.signals.reply).toBeGreaterThan(0);
  });

  test("nothing outside the filter is returned or lends a score", async () => {
    const inside = [
      { content: "the key is under the mat", thread: "t", author: "Bo" },
      { content: "see you at six", thread: "t", author: "Bo" },
    ];
    const scoresOf = async (db: LociDB): Promise<unknown[]> =>
      (await db.recall("Where is Ada's spare key?", { minImportance: 0.3 })).map(
        ({ memory, compositeScore, signals }) => [memory.content, compositeScore, signals],
      );
    const { db: alone } = await open();
    await alone.memorizeMany(inside);
    const { db: mixed } = await open();
    const outside = { content: "where is the spare key?", thread: "t", author: "Ada" };
    await mixed.forget((await mixed.memorize(outside.content, { thread: "t" })).id);
    await mixed.memorizeMany(inside.flatMap((item) => [item, { ...outside, importance: 0 }]));
    expect(await scoresOf(mixed)).toEqual(await scoresOf(alone));
  });

  test("dates in a question are read against the database's clock", async () => {
    const { db, clock } = await open();
    const daysAgo = (days: number): Date => new Date(clock.now().getTime() - days * DAY);
    await db.memorizeMany([
      ...Array.from({ length: 80 }, () => ({ content: "we ate rice", occurredAt: daysAgo(500) })),
      { content: "we ate some fish", occurredAt: "2023-05-12" },
      { content: "we ate some figs", occurredAt: "2024-06-03" },
      { content: "we ate some soup", occurredAt: "2025-06-03" },
      { content: "we ate some stew", occurredAt: daysAgo(8) },
      { content: "we ate some cake", occurredAt: daysAgo(0) },
    ]);
    const first = async (when: string) => (await found(db, `what we ate ${when}`))[0];
    expect(await first("in May 2023")).toBe("we ate some fish");
    expect(await first("on 3 June")).toBe("we ate some soup");
    expect(await first("last week")).toBe("we ate some stew");
    clock.advance(7 * DAY);
    expect(await first("last week")).toBe("we ate some cake");
  });

  test("with no embedder, a date or an author alone finds memories", async () => {
    const { db } = await open({ embedder: null });
    await db.memorize("Repainted the shed", { occurredAt: "2023-05-12" });
    await db.memorize("Bought paint", { author: "Ada" });
    expect(await found(db, "What happened in May 2023?")).toEqual(["Repainted the shed"]);
    expect(await found(db, "What did Ada say?")).toEqual(["Bought paint"]);
  });

  test("recency, importance, tags and use each order equal memories", async () => {
    const { db, clock } = await open();
    const occurredAt = new Date(clock.now().getTime() - 30 * DAY);
    const favoured: [string, Partial<MemorizeItem>][] = [
      ["recency", { occurredAt: clock.now() }],
      ["importance", { importance: 0.9 }],
      ["tags", { entities: ["ops"] }],
      ["use", { type: "correction" }],
    ];
    for (const [scope, fields] of favoured) {
      const plain = { content: "deploy at noon", scope, occurredAt, importance: 0.5 };
      const { ids } = await db.memorizeMany([plain, { ...plain, ...fields }]);
      await db.recall("deploy", { scope, type: "correction" });
      const hits = await db.recall("deploy", { scope, boostEntities: ["ops"] });
      expect(
        hits.map((hit) => hit.memory.id),
        scope,
      ).toEqual(ids.toReversed());
    }
  });

  test("ties go by the order of writing", async () => {
    const { db } = await open();
    const { ids } = await db.memorizeMany(notes(...Array(100).fill("the same words")));
    const hits = await db.recall("same words", { topK: 70 });
    expect(hits.map((hit) => hit.memory.id)).toEqual(ids.slice(0, 70));
  });

  test("minSimilarity applies before the top k", async () => {
    const { db } = await open({ embedder: null });
    await db.memorizeMany([
      ...Array.from({ length: 60 }, () => ({ content: "ABC-123", embedding: [0, 1] })),
      { content: "close in meaning", embedding: [1, 0.1] },
    ]);
    const options = { embedding: [1, 0], topK: 1 };
    expect(await found(db, "ABC-123", options)).toEqual(["ABC-123"]);
    expect(await found(db, "ABC-123", { ...options, minSimilarity: 0.5 })).toEqual([
      "close in meaning",
    ]);
  });

  test("with no embedder, a short word is found inside a sentence of any script", async () => {
    const { db } = await open({ embedder: null });
    const sentences = {
      猫: "我的猫喜欢在窗边睡觉",
      寿司: "昨日は友達と寿司を食べました",
      학교: "나는 매일 학교에서 공부해요",
      แมว: "ฉันชอบแมวมาก",
      قهوة: "أحب الشاي والقهوة في الصباح",
      ete: "Nous partons à la mer l'été prochain",
    };
    const others = [
      "我的狗喜欢跑步",
      "司会は上手でした",
      "교회에 가요",
      "แม่ไปตลาด",
      "أحب السفر",
      "Il était là",
    ];
    await db.memorizeMany(notes(...others, ...Object.values(sentences)));
    for (const [word, sentence] of Object.entries(sentences)) {
      expect((await found(db, word))[0], word).toBe(sentence);
    }
    expect(await found(db, "zebra")).toEqual([]);
  });

  test("a question of stop words alone is looked up as it is", async () => {
    const { db } = await open({ embedder: null });
    await db.memorizeMany(notes("We saw The Who live", "The cat sleeps"));
    expect((await found(db, "the who"))[0]).toBe("We saw The Who live");
    expect(await found(db, "the cat")).toEqual(["The cat sleeps"]);
  });

  test("an identifier is still found in a question of thousands of words", async () => {
    const { db } = await open({ embedder: null });
    await db.memorizeMany(notes("E42 is a full disk", "nothing here"));
    const letters = (at: number): string =>
      at.toString(26).replace(/\d/g, (d) => "qrstuvwxyz"[+d] ?? "");
    const words = Array.from({ length: 5000 }, (_, at) => `word${letters(at)}`);
    expect(await found(db, `${words.join(" ")} E42`)).toEqual(["E42 is a full disk"]);
  });

  test("no question is an error", async () => {
    const { db } = await open();
    await db.memorize("something", { author: "A. (Ada) *", thread: "t" });
    const piece = fc.oneof(
      fc.string({ unit: "binary", maxLength: 4 }),
      fc.constantFrom('"', "'s", "*", "(", "\\", "\0", "Ada", "A", "since", "last", "years ago"),
      fc.constantFrom("May", "week", "between", "and", "to", "0", "31", "2023", "99999999999"),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(piece, { maxLength: 6 }), async (pieces) => {
        expect(await found(db, `${pieces.join(" ")} ?`)).toEqual(["something"]);
      }),
      { numRuns: 60 },
    );
  });
});
