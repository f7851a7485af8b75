import { expect, test } from "vitest";
import type { MemorizeItem } from "../../src-ts/index.js";
import { DAY, expectCode, onEachBackend, START } from "../support/database.js";
import { bagOfWords } from "../support/embedder.js";

const ITEMS: MemorizeItem[] = [
  { content: "note a", importance: 0.2, scope: "s", entities: ["x"], metadata: { n: 1, ok: true } },
  { content: "note b", importance: 0.7, entities: ["x", "y"], type: "fact", metadata: { n: 2 } },
  { content: "note c", importance: 0.9, author: "Ada", occurredAt: "2026-03-01", key: "k" },
  { content: "note d", importance: 0, thread: "t", occurredAt: "2026-01-01" },
];

const CONDITIONS = {
  "importance > 0.7": "c",
  "importance >= 0.7": "bc",
  "importance < 0.7": "ad",
  "importance <= 0.7": "abd",
  "importance = 0.7": "b",
  "importance != 0.7": "acd",
  "importance > 0": "abc",
  "importance > -1": "abcd",
  "importance > 5": "",
  "importance > 0.1 AND importance < 0.8": "ab",
  "scope = 's'": "a",
  "scope != 's'": "bcd",
  "scope = 's' AND scope = 'global'": "",
  "type IN ['fact', 'preference']": "b",
  "author = 'Ada'": "c",
  "author = NULL": "abd",
  "thread = 't'": "d",
  "key = 'k'": "c",
  "summary_level = 0": "abcd",
  "ENTITY_MATCH([x])": "ab",
  "ENTITY_MATCH([x]) AND ENTITY_MATCH([y])": "b",
  "timestamp WITHIN LAST 30 DAYS": "abc",
  "timestamp < '2026-03-20T12:00'": "",
  "timestamp = '2026-03-20T13:00+01:00'": "abcd",
  "occurred_at > '2026-03-01'": "ab",
  "occurred_at <= '2026-03-01'": "cd",
  "occurred_at = '2026-03-01'": "c",
  "metadata.n > 1": "b",
  "metadata.n >= 1 AND metadata.n < 2": "a",
  "metadata.ok = TRUE": "a",
  "metadata.n IN [2, NULL]": "bcd",
  "metadata.n != 1": "bcd",
};

onEachBackend("MQL", (open) => {
  test("each condition takes effect, with SIMILAR_TO and without", async () => {
    const { db } = await open();
    await db.memorizeMany(ITEMS);
    for (const [condition, expected] of Object.entries(CONDITIONS)) {
      for (const where of [condition, `SIMILAR_TO("note") AND ${condition}`]) {
        const rows = await db.query(`RECALL content FROM memory WHERE ${where}`);
        const letters = rows.map((row) => String(row.content).at(-1));
        expect(letters.sort().join(""), where).toBe(expected);
      }
    }
  });

  test("without SIMILAR_TO, rows are newest first, stored and untouched", async () => {
    const { db } = await open();
    const { ids } = await db.memorizeMany(ITEMS.slice(0, 2));
    expect(await db.query("RECALL * FROM memory LIMIT 1")).toEqual([
      {
        content: "note b",
        importance: 0.7,
        similarity: null,
        entity_tags: ["x", "y"],
        scope: "global",
        timestamp: START,
        id: ids[1],
      },
    ]);
    expect(
      await db.query("RECALL access_count, memory_type, embedding FROM memory LIMIT 1"),
    ).toEqual([{ access_count: 0, memory_type: "fact", embedding: [...bagOfWords("note b")] }]);
    expect(await db.query("RECALL * FROM memory LIMIT 0")).toEqual([]);
  });

  test("with SIMILAR_TO, a row is what recall gives, touch included", async () => {
    const [{ db }, { db: twin }] = [await open(), await open()];
    await Promise.all([db.memorizeMany(ITEMS), twin.memorizeMany(ITEMS)]);
    const rows =
      await db.query(`RECALL content, importance, similarity, composite_score, access_count
      FROM memory WHERE SIMILAR_TO("note b") AND ENTITY_MATCH([x, y])`);
    const hits = await twin.recall("note b", { entities: ["x", "y"] });
    expect(rows).toEqual(
      hits.map(({ memory, importance, similarity, compositeScore }) => ({
        content: memory.content,
        importance,
        similarity,
        composite_score: compositeScore,
        access_count: 1,
      })),
    );
    expect(await db.query("RECALL id FROM memory WHERE access_count = 1")).toHaveLength(2);
  });

  test("the threshold and every condition apply before LIMIT", async () => {
    const { db } = await open();
    await db.memorizeMany([
      { content: "ferry times and other things", importance: 0.1, occurredAt: "2020-01-01" },
      ...new Array(300).fill({ content: "ferry times", importance: 0.9 }),
      ...new Array(30).fill({ content: "unrelated" }),
    ]);
    const where = "RECALL content FROM memory WHERE SIMILAR_TO('ferry times'";
    expect(await db.query(`${where}) AND importance < 0.2 LIMIT 1`)).toEqual([
      { content: "ferry times and other things" },
    ]);
    expect(await db.query("RECALL id FROM memory WHERE access_count > 0")).toHaveLength(1);
    expect(await db.query(`${where}, threshold=0.5) LIMIT 1000`)).toHaveLength(301);
    expect(await db.query(`${where}, threshold=0.9) LIMIT 1000`)).toHaveLength(300);
  });

  test("AS OF sees what was held, measures windows from then, and touches nothing", async () => {
    const { db, clock } = await open();
    const { id } = await db.memorize("office in Oslo");
    clock.advance(100 * DAY);
    await db.correct(id, "office in Bergen");
    const rows = await db.query(`RECALL content, access_count FROM memory AS OF "2026-03-21"
      WHERE SIMILAR_TO("office") AND timestamp WITHIN LAST 2 DAYS`);
    expect(rows).toEqual([{ content: "office in Oslo", access_count: 0 }]);
  });

  test("MEMORIZE stores importance 0.5, unless it is given or scored", async () => {
    const { db } = await open();
    const pairs = 'content: "Ada\'s {plan}", entities: ["plan"], scope: "p"';
    const [row] = await db.query(`MEMORIZE { ${pairs} }`);
    expect(row).toEqual({ status: "memorized", node_id: expect.any(String), importance: 0.5 });
    expect(await db.get(row?.node_id as string)).toMatchObject({
      content: "Ada's {plan}",
      entities: ["plan"],
      scope: "p",
    });
    expect(await db.query(`MEMORIZE { ${pairs} } WITH AUTO_SCORE;`)).toMatchObject([
      { importance: 0.8 },
    ]);
    await expectCode(db.query(`MEMORIZE { ${pairs}, importance: 5 }`), "INVALID_ARGUMENT");
    await expectCode(db.query(`MEMORIZE { ${pairs} } extra`), "PARSE");
    expect((await db.stats()).nodeCount).toBe(2);
  });
});
