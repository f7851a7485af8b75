import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { LociDB } from "../../src-ts/index.js";
import { openAt } from "../support/database.js";
import { tempPath } from "../support/temp.js";
import { vectorOf } from "./children/vectors.mjs";
import { expectSound } from "./support.js";

const WORDS = ["xylophagous", "quokkatag", "zebedee", "threadwyrm", "keyzzyva", "metaquixote"];
const [SCOPE, VECTOR] = ["user:vexillum", vectorOf(9999, 64)];

const erasures: [string, (db: LociDB, id: string) => Promise<unknown>][] = [
  ["a hard forget", (db, id) => db.forget(id, { hard: true })],
  ["erasing its scope", (db) => db.erase({ scope: SCOPE })],
];

test.each(erasures)("%s leaves nothing of a memory in the file's bytes", async (_, erase) => {
  const path = tempPath();
  const [db, bystander] = [await openAt(path, { embedder: null }), await openAt(path)];
  const others = (from: number) =>
    Array.from({ length: 300 }, (_, at) => ({
      content: `an ordinary note, number ${from + at}`,
      embedding: vectorOf(from + at, 64),
    }));
  await db.memorizeMany(others(0));
  const [word, tag = "", author, thread, key, metadata = ""] = WORDS;
  const { id } = await db.memorize(`a ${word} note ${"that runs over pages ".repeat(500)}${word}`, {
    scope: SCOPE,
    entities: [tag],
    author,
    thread,
    key,
    metadata: { [metadata]: metadata },
    embedding: VECTOR,
  });
  // Forgetting and restoring leave earlier versions, and the rest moves it into merged postings.
  await db.forget(id);
  await db.restore(id);
  for (const from of [300, 600, 900]) await db.memorizeMany(others(from));
  await db.vacuum();
  await db.forget(id);
  const before = await bystander.list({ scope: "global", limit: 2000, includeEmbedding: true });

  const traces = [...WORDS, SCOPE, Buffer.from(VECTOR.buffer, 16, 32)];
  const found = () => {
    const bytes = readFileSync(path);
    return traces.filter((trace) => bytes.includes(trace));
  };
  expect(found()).toEqual(traces);
  await erase(db, id);
  expect(found()).toEqual([]);
  expect(await bystander.get(id)).toBeNull();
  const after = await bystander.list({ scope: "global", limit: 2000, includeEmbedding: true });
  expect(JSON.stringify(after)).toBe(JSON.stringify(before));
  await expectSound(bystander);
});
