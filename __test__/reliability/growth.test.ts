import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { LociDB } from "../../src-ts/index.js";
import { openAt } from "../support/database.js";
import { tempPath } from "../support/temp.js";
import { vectorOf } from "./children/vectors.mjs";
import { expectSound, resultOf, startChild } from "./support.js";

test("2,000 rounds of open, write and close leave a file under 20 MB", async () => {
  const path = tempPath();
  for (let round = 0; round < 2000; round++) {
    const db = await LociDB.open(path, { embedder: null });
    await db.memorize(`a short memory, number ${round}`, { embedding: vectorOf(round, 384) });
    await db.close();
  }
  expect(statSync(path).size).toBeLessThan(20e6);
  const db = await openAt(path, { embedder: null });
  expect((await db.stats()).nodeCount).toBe(2000);
  await expectSound(db);
});

test("deleting everything and writing it again adds little to the file", async () => {
  const path = tempPath();
  const items = Array.from({ length: 10_000 }, (_, at) => ({
    content: `a memory that will be written twice, number ${at}`,
    embedding: vectorOf(at % 100, 384),
  }));
  const sizes = [];
  for (let round = 0; round < 2; round++) {
    const db = await openAt(path, { embedder: null });
    await db.erase({ scope: "global" });
    await db.memorizeMany(items);
    await expectSound(db);
    await db.close();
    sizes.push(statSync(path).size);
  }
  expect(sizes[1]).toBeLessThan(1.15 * (sizes[0] ?? 0));
});

test("100,000 searches and 1,000 openings leave memory, threads and descriptors level", async () => {
  const { before, after } = await resultOf(startChild("resources", [tempPath()]));
  expect({ ...after, megabytes: 0 }).toEqual({ ...before, megabytes: 0 });
  expect(after.megabytes - before.megabytes).toBeLessThan(15);
});
