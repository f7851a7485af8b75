import { expect, test } from "vitest";
import { DAY, expectCode, onEachBackend, textsOf } from "../support/database.js";

onEachBackend("classic ranking", (open) => {
  test("scores by the Python package's formula", async () => {
    const { db, clock } = await open({ embedder: null });
    await db.memorize("a", { embedding: [3, 4], entities: ["x"], importance: 0.1 });
    clock.advance(10 * DAY);
    const options = { ranking: "classic", embedding: [1, 0], entities: ["x", "y"] } as const;
    // 0.4 × e^-0.5 + 0.4 × 1/2 is 0.4426, and each access adds 0.02.
    expect(await db.recall("q", options)).toMatchObject([
      { similarity: 0.6, compositeScore: 0.537, importance: 0.4626, memory: { accessCount: 1 } },
    ]);
    expect(await db.recall("q", options)).toMatchObject([
      {
        compositeScore: 0.545,
        importance: 0.4826,
        signals: { meaning: 0.36, recency: 0.097, entity: 0.08, usage: 0.008 },
      },
    ]);
  });

  test("finds the best score among all memories, however many are more similar", async () => {
    const { db, clock } = await open({ embedder: null });
    await db.memorizeMany(
      Array.from({ length: 300 }, (_, at) => ({ content: `old ${at}`, embedding: [1, at / 1000] })),
    );
    clock.advance(200 * DAY);
    await db.memorize("new", { embedding: [1, 0.6] });
    const hits = await db.recall("q", { ranking: "classic", embedding: [1, 0], topK: 1 });
    expect(textsOf(hits)).toEqual(["new"]);
  });

  test("needs a vector", async () => {
    const { db } = await open({ embedder: null });
    await expectCode(db.recall("q", { ranking: "classic" }), "INVALID_ARGUMENT");
  });
});
