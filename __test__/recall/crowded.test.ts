import { expect, test } from "vitest";
import { vectorOf } from "../reliability/children/vectors.mjs";
import { FILE, openFresh, textsOf } from "../support/database.js";

const DIMENSIONS = 32;

/** A unit vector with this cosine to the first axis. */
const at = (cosine: number) => [
  cosine,
  Math.sqrt(1 - cosine ** 2),
  ...Array(DIMENSIONS - 2).fill(0),
];

test("in a large store the nearest in meaning beats one that shares a word by chance", async () => {
  const { db } = await openFresh(FILE, { embedder: null });
  const filler = Array.from({ length: 30_000 }, (_, seed) => ({
    content: "filler",
    embedding: vectorOf(seed, DIMENSIONS),
  }));
  await db.memorizeMany([
    { content: "insomnia", embedding: at(0.95), scope: "few" },
    { content: "asleep", embedding: at(0.62), scope: "few" },
    ...filler,
  ]);
  const hits = await db.recall("restless asleep", { embedding: at(1), topK: 2 });
  expect(textsOf(hits)).toEqual(["insomnia", "asleep"]);
  const [few] = await db.recall("restless asleep", { embedding: at(1), scope: "few" });
  expect(hits[0]?.signals.nearest).toBeGreaterThan(0);
  expect(few?.signals.nearest).toBe(0);
});
