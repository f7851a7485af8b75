import { describe, expect, test } from "vitest";
import type { MemorizeItem } from "../../src-ts/index.js";
import { DAY, FILE, openFresh, START, textsOf } from "../support/database.js";

const ALL = Number.POSITIVE_INFINITY;

/** A repeatable direction in 24 dimensions, far from that of any other seed. */
function direction(seed: number): Float32Array {
  return Float32Array.from({ length: 24 }, (_, i) => {
    const noise = Math.sin(seed * 24 + i + 1) * 43_758.5453;
    return noise - Math.floor(noise) - 0.5;
  });
}

function items(count: number, fields: (index: number) => Partial<MemorizeItem>): MemorizeItem[] {
  return Array.from({ length: count }, (_, i) => ({ content: `note ${i}`, ...fields(i) }));
}

describe("a large store", () => {
  test("ids that are made in bulk are UUIDs, and eight digits tell nearly all apart", async () => {
    const { db } = await openFresh(FILE, { embedder: null });
    const { ids } = await db.memorizeMany(items(5000, () => ({})));
    for (const id of ids) expect(id).toMatch(/^[0-9a-f]{12}4[0-9a-f]{3}[89ab][0-9a-f]{15}$/);
    expect(new Set(ids).size).toBe(5000);
    expect(new Set(ids.map((id) => id.slice(0, 8))).size).toBeGreaterThan(4990);
  });

  test("five rows that match a filter are found among 50,000 closer rows", async () => {
    const { db } = await openFresh(FILE, { embedder: null });
    const wanted = { scope: "s", entities: ["rare"], author: "Ada", metadata: { rare: true } };
    const { ids } = await db.memorizeMany(
      items(50_005, (i) =>
        i % 10_001 === 7
          ? { ...wanted, content: "far", embedding: [-1, i / 1e5, 0, 0] }
          : { embedding: [1, i / 1e5, 0, 0] },
      ),
    );
    const five = ids.filter((_, i) => i % 10_001 === 7).sort();
    const embedding = [1, 0, 0, 0];
    const { metadata: where, ...fields } = wanted;
    for (const [name, value] of Object.entries({ ...fields, where })) {
      const filter = { [name]: value };
      expect((await db.search(embedding, filter)).map((hit) => hit.id).sort()).toEqual(five);
      for (const ranking of ["hybrid", "classic"] as const) {
        const hits = await db.recall("note", { ...filter, embedding, ranking });
        expect(hits.map((hit) => hit.memory.id).sort()).toEqual(five);
      }
    }
  });

  test("no method has a hidden cap at 20,000 memories", async () => {
    const { db, clock } = await openFresh(FILE, { embedder: null });
    const count = 20_000;
    const { ids } = await db.memorizeMany(
      items(count, (i) => ({
        entities: ["all"],
        autoLink: 1,
        type: i % 2 === 0 ? "correction" : "memory",
        ...(i === 0 && { content: "the limit is 15 km", embedding: direction(0) }),
        ...(i === count - 1 && { content: "the limit is 20 km", embedding: direction(0) }),
        ...(i % 8 === 3 && { embedding: direction(i) }),
      })),
    );
    expect(await db.stats()).toMatchObject({ nodeCount: count, edgeCount: count - 1 });
    expect(await db.health()).toMatchObject({ stats: { nodeCount: count }, nearCopyCount: 1 });
    expect((await db.list({ limit: count })).memories.map(({ id }) => id).reverse()).toEqual(ids);
    expect(await db.snapshot(START)).toHaveLength(count);
    expect((await db.diff("2020-01-01", START)).added).toHaveLength(count);
    expect(await db.timeline({ limit: count })).toHaveLength(count);
    expect(await db.getCorrections({ limit: ALL })).toHaveLength(count / 2);
    expect(await db.traverse("all")).toHaveLength(count);
    expect(await db.query(`RECALL id FROM memory LIMIT ${count}`)).toHaveLength(count);
    expect(await db.query(`RECALL id FROM memory WHERE id = "${ids[0]}"`)).toHaveLength(1);
    expect(await db.recall("note", { topK: 10_000, touch: false })).toHaveLength(10_000);
    const conflicts = await db.checkConflicts({ similarityThreshold: 0.95 });
    expect(conflicts).toMatchObject([{ nodeA: { id: ids.at(-1) }, nodeB: { id: ids[0] } }]);

    const trace = await db.storeTrace({ query: "q", memoryIds: ids });
    expect((await db.explain(trace))?.split("\n")).toHaveLength(count + 5);

    clock.advance(3 * DAY);
    expect(await db.compress()).toBe(1);
    const { memories } = await db.list({ type: "memory" });
    const { links } = await db.links(memories[0]?.id as string, { limit: ALL });
    expect(links).toHaveLength(count / 2);
    expect(textsOf(memories)[0]?.length).toBeLessThanOrEqual(
      1000 + "[Daily summary 2026-03-20] ".length,
    );
    expect(await db.erase({ scope: "global" })).toEqual({ erased: count + 1 });
  });

  test("a long history and many traces come back whole", async () => {
    const { db } = await openFresh(FILE, { embedder: null });
    const { ids } = await db.memorizeMany(items(300, () => ({ key: "k" })));
    expect((await db.history(ids[150] as string)).map(({ id }) => id)).toEqual(ids);
    const memoryIds = ids.slice(0, 1);
    await Promise.all(Array.from({ length: 1100 }, () => db.storeTrace({ query: "q", memoryIds })));
    expect(await db.tracesUsing(ids[0] as string)).toHaveLength(1100);
    expect(await db.traces({ limit: ALL })).toHaveLength(1100);
  });
});
