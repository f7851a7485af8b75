import { expect, test } from "vitest";
import type { Link, LociDB, Memory } from "../../src-ts/index.js";
import { DAY, expectCode, onEachBackend, START, textsOf } from "../support/database.js";

const UNKNOWN = "0".repeat(32);

/** A memory's outgoing links, as `relationship target strength`. */
async function outgoing(db: LociDB, { id }: Memory): Promise<string[]> {
  const { links } = await db.links(id, { direction: "out" });
  const targets = await Promise.all(links.map((link) => db.get(link.targetId)));
  return links.map((link, i) => `${link.relationship} ${targets[i]?.content} ${link.strength}`);
}

onEachBackend("links", (open) => {
  test("a memory links to the eight newest live ones of its scope that share a tag", async () => {
    const { db } = await open();
    const items = Array.from({ length: 10 }, (_, i) => ({ content: `m${i}`, entities: ["a"] }));
    const { ids } = await db.memorizeMany(items);
    await db.forget(ids[9] as string);
    await db.memorize("elsewhere", { entities: ["a"], scope: "other" });
    const memory = await db.memorize("new", { entities: ["a", "b"] });
    expect(await outgoing(db, memory)).toEqual(
      [8, 7, 6, 5, 4, 3, 2, 1].map((i) => `related_to m${i} 0.5`),
    );
    expect(await outgoing(db, await db.memorize("x", { entities: ["a"], autoLink: 0 }))).toEqual(
      [],
    );
  });

  test("a shared tag is found behind any number of newer memories", async () => {
    const { db } = await open();
    await db.memorize("old", { entities: ["rare"] });
    await db.memorizeMany(new Array(60).fill({ content: "filler", entities: ["common"] }));
    const memory = await db.memorize("new", { entities: ["rare"] });
    expect(await outgoing(db, memory)).toEqual(["related_to old 1"]);
  });

  test("named relationships take the place of automatic links", async () => {
    const { db } = await open();
    await db.memorize("older", { entities: ["ada"] });
    await db.memorize("newer", { entities: ["ada"] });
    const relationships = [{ targetEntity: "ada", type: "owns" }, { targetEntity: "nobody" }];
    const memory = await db.memorize("new", { entities: ["ada"], relationships });
    expect(await outgoing(db, memory)).toEqual(["owns newer 1"]);
  });

  test("link returns the edge, across scopes and in parallel", async () => {
    const { db } = await open();
    const [a, b] = [await db.memorize("a"), await db.memorize("b", { scope: "other" })];
    const first = await db.link(a.id, b.id);
    const second = await db.link(a.id, b.id, { relationship: "caused", strength: 0.5 });
    expect(first).toEqual({
      id: expect.stringMatching(/^[0-9a-f]{32}$/),
      sourceId: a.id,
      targetId: b.id,
      relationship: "related_to",
      strength: 1,
      timestamp: START,
    });
    expect(await db.links(b.id)).toEqual({ links: [first, second], cursor: null });
    expect((await db.links(b.id, { relationships: ["caused"] })).links).toEqual([second]);
    await expectCode(db.link(a.id, b.id, { strength: 2 }), "INVALID_ARGUMENT");
  });

  test("links pages through both directions, each link once", async () => {
    const { db } = await open();
    const [a, b] = [await db.memorize("a"), await db.memorize("b")];
    const made: Link[] = [];
    for (const [from, to] of [
      [a, b],
      [a, a],
      [a, b],
      [b, a],
      [b, a],
    ] as [Memory, Memory][]) {
      made.push(await db.link(from.id, to.id));
    }
    const listed: Link[] = [];
    let cursor: string | null = null;
    do {
      const page = await db.links(a.id, { limit: 2, cursor });
      expect(page.links.length).toBeLessThanOrEqual(2);
      listed.push(...page.links);
      cursor = page.cursor;
    } while (cursor);
    expect(listed).toEqual(made);
  });

  test("an unknown id is not found, and nothing is written", async () => {
    const { db } = await open();
    const { id } = await db.memorize("known");
    const { revision } = await db.info();
    for (const unknown of [UNKNOWN, "nonsense"]) {
      for (const call of [
        () => db.forget(unknown),
        () => db.forget(unknown, { hard: true }),
        () => db.restore(unknown),
        () => db.link(id, unknown),
        () => db.link(unknown, id),
        () => db.links(unknown),
        () => db.history(unknown),
        () => db.correct(unknown, "x"),
        () => db.memorize("x", { resolve: unknown }),
        () => db.storeTrace({ query: "q", memoryIds: [id, unknown] }),
      ]) {
        await expectCode(call(), "MEMORY_NOT_FOUND");
      }
    }
    expect((await db.info()).revision).toBe(revision);
  });

  test("traverse goes outwards, breadth first, and gives each memory its least depth", async () => {
    const { db } = await open();
    const { ids } = await db.memorizeMany([
      { content: "a", entities: ["start"] },
      ...["b", "c", "d", "e", "f"].map((content) => ({ content, scope: "far" })),
    ]);
    const id = (letter: string): string => ids["abcdef".indexOf(letter)] as string;
    for (const [from = "", to = ""] of ["ab", "bc", "ca", "cd", "de", "fa"]) {
      await db.link(id(from), id(to));
    }
    await db.link(id("a"), id("c"), { relationship: "decided" });
    const walk = async (options = {}): Promise<string[]> =>
      (await db.traverse("start", options)).map((step) => `${step.memory.content}${step.depth}`);

    expect(await walk()).toEqual(["a0", "b1", "c1", "d2", "e3"]);
    expect((await db.traverse("start")).at(-1)?.path).toEqual([..."acde"].map(id));
    expect(await walk({ depth: 0 })).toEqual(["a0"]);
    expect(await walk({ relationships: ["related_to"] })).toEqual(["a0", "b1", "c2", "d3"]);
    expect(await walk({ relationships: [], depth: 1 })).toEqual(["a0", "b1", "c1"]);
    expect(await walk({ scope: "global" })).toEqual(["a0"]);

    // A forgotten memory is neither returned nor walked through.
    await db.forget(id("c"));
    expect(await walk()).toEqual(["a0", "b1"]);
    await db.restore(id("c"));
    expect(await walk()).toHaveLength(5);
  });
});

onEachBackend("forgetting and correcting", (open) => {
  test("forgetting twice keeps the first time, and restore undoes it", async () => {
    const { db, clock } = await open();
    const memory = await db.memorize("the ferry");
    const first = clock.advance(DAY);
    await db.forget(memory.id);
    clock.advance(DAY);
    await db.forget(memory.id);
    expect((await db.get(memory.id))?.deletedAt).toEqual(first);
    expect(await db.recall("ferry")).toEqual([]);
    expect(await db.restore(memory.id)).toEqual(memory);
    expect(await db.restore(memory.id)).toEqual(memory);
    expect(textsOf(await db.recall("ferry"))).toEqual(["the ferry"]);
  });

  test("restore refuses to give a key a second live memory", async () => {
    const { db } = await open();
    const old = await db.memorize("v1", { key: "k" });
    await db.memorize("v2", { key: "k" });
    await expectCode(db.restore(old.id), "INVALID_ARGUMENT");
  });

  test("after A is corrected to B and B to C, each time has its own answer", async () => {
    const { db, clock } = await open();
    const a = await db.memorize("office in Oslo");
    const atB = clock.advance(DAY);
    const b = await db.correct(a.id, "office in Bergen");
    clock.advance(DAY);
    const c = await db.correct(b.id, "office in Tromsø");

    expect(textsOf(await db.recall("office"))).toEqual([c.content]);
    expect(textsOf(await db.getCorrections())).toEqual([c.content]);
    for (const { id } of [a, b, c]) {
      expect(textsOf(await db.history(id))).toEqual([a.content, b.content, c.content]);
    }
    expect(textsOf(await db.recall("office", { asOf: START }))).toEqual([a.content]);
    expect(textsOf(await db.recall("office", { asOf: atB }))).toEqual([b.content]);
  });

  test("a correction inherits scope and tags, unless given its own", async () => {
    const { db } = await open();
    const old = await db.memorize("old", { scope: "user:ada", entities: ["office"] });
    const next = await db.correct(old.id, "next");
    expect(next).toMatchObject({
      scope: "user:ada",
      entities: ["office"],
      type: "correction",
      importance: 0.8,
    });
    expect(await outgoing(db, next)).toEqual(["corrects old 1"]);
    const moved = await db.correct(next.id, "moved", { scope: "team", entities: [] });
    expect(moved).toMatchObject({ scope: "team", entities: [], importance: 0.4 });
    expect(await db.getCorrections({ scope: "user:ada" })).toEqual([]);
  });

  test("history holds both branches of a memory corrected twice, and ends on a cycle", async () => {
    const { db } = await open();
    const root = await db.memorize("root");
    const left = await db.correct(root.id, "left");
    await db.memorize("right", { resolve: root.id, type: "fact" });
    await db.link(root.id, left.id, { relationship: "corrects" });
    await db.link(left.id, (await db.memorize("only related")).id);
    expect(textsOf(await db.history(left.id))).toEqual(["root", "left", "right"]);
  });
});
