import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

// Each value is far over its limit and cheap to make, and reading it whole would break the cap.
const SCRIPT = `
  import { LociDB } from "locidb";
  const db = await LociDB.open(":memory:", { embedder: null });
  const text = "x".repeat(500_000_000);
  const sparse = new Array(4_000_000_000);
  let deep = {};
  for (let i = 0; i < 100_000; i++) deep = { deep };
  let wide = [];
  for (let i = 0; i < 30; i++) wide = [wide, wide];
  const calls = {
    content: () => db.memorize(text),
    item: () => db.memorizeMany([{ content: text }]),
    correction: () => db.correct("0".repeat(32), text),
    key: () => db.memorize("x", { key: text }),
    metadata: () => db.memorize("x", { metadata: { text } }),
    wide: () => db.memorize("x", { metadata: { wide } }),
    deep: () => db.memorize("x", { metadata: deep }),
    tags: () => db.memorize("x", { entities: sparse }),
    embedding: () => db.memorize("x", { embedding: sparse }),
    vector: () => db.search(sparse),
    query: () => db.recall(text),
    statement: () => db.query(text),
    topK: () => db.recall("x", { topK: 1e9 }),
    where: () => db.list({ where: { field: { in: sparse } } }),
    persona: () => db.setPersona("name", text),
    trace: () => db.storeTrace({ query: "q", response: text }),
  };
  const codes = {};
  for (const [name, call] of Object.entries(calls)) codes[name] = await call().catch((e) => e.code);
  const { id } = await db.memorize("still works");
  console.log(JSON.stringify({ codes, stored: (await db.get(id)).content }));
  await db.close();
`;

test("each limit is refused within a heap of 48 MB", () => {
  const output = execFileSync(
    process.execPath,
    ["--max-old-space-size=48", "--input-type=module", "--eval", SCRIPT],
    { cwd: fileURLToPath(new URL("../..", import.meta.url)), encoding: "utf8" },
  );
  const { codes, stored } = JSON.parse(output);
  expect(Object.entries(codes).filter(([, code]) => code !== "LIMIT_EXCEEDED")).toEqual([]);
  expect(Object.keys(codes)).toHaveLength(16);
  expect(stored).toBe("still works");
});
