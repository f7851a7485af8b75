import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import type { LociDB } from "../../src-ts/index.js";
import { loci, lociJson } from "../support/cli.js";
import {
  DAY,
  expectCode,
  FILE,
  onEachBackend,
  openAt,
  openFresh,
  textsOf,
} from "../support/database.js";
import { testEmbedder } from "../support/embedder.js";
import { tempPath } from "../support/temp.js";
import { contentOf, graphOf, liveTexts } from "./support.js";

/** Syncs, and expects the two to be equal and a repeat to change nothing. */
async function settle(a: LociDB, b: LociDB) {
  const report = await a.sync(b);
  expect(await contentOf(b)).toEqual(await contentOf(a));
  expect(await b.sync(a)).toMatchObject({ changed: false, conflicts: [] });
  return report;
}

onEachBackend("sync of a file with a copy", (open) => {
  /** A file and a database of the backend, on one clock. */
  async function pair() {
    const { db: a, clock, location } = await openFresh(FILE);
    return { a, b: (await open({ clock: clock.now })).db, clock, location };
  }

  test("carries additions, links, persona, traces and corrections both ways", async () => {
    const { a, b, clock } = await pair();
    const shared = await a.memorize("we deploy on GCP", {
      entities: ["cloud"],
      metadata: { n: 1 },
    });
    await a.setPersona("name", "Ada");
    await settle(a, b);
    clock.advance(1000);
    const fix = await a.correct(shared.id, "we deploy on AWS");
    await a.setPersona("name", "Ada L.");
    const note = await b.memorize("the office is in Lisbon");
    await b.link(note.id, shared.id, { relationship: "mentions" });
    const traceId = await b.storeTrace({ query: "where?", memoryIds: [note.id] });
    clock.advance(1000);
    await b.updatePersona({ name: "Ada Lovelace", role: "engineer" });

    const expected = await a.sync(b, { dryRun: true });
    expect(await liveTexts(b)).toEqual(["the office is in Lisbon", "we deploy on GCP"]);
    expect(await settle(a, b)).toEqual({ ...expected, dryRun: false });
    expect(expected.local).toMatchObject({ memoriesAdded: 1, links: 1, traces: 1 });
    expect(expected.other).toMatchObject({ memoriesAdded: 1, memoriesUpdated: 1, links: 1 });
    expect(textsOf(await b.recall("deploy", { topK: 1 }))).toEqual(["we deploy on AWS"]);
    expect((await b.history(shared.id)).map(({ id }) => id)).toEqual([shared.id, fix.id]);
    expect(await a.getPersona()).toEqual({ name: "Ada Lovelace", role: "engineer" });
    expect(await a.explain(traceId)).toContain("Lisbon");
  });

  test("lets the later of a forget and a restore win", async () => {
    const { a, b, clock } = await pair();
    const [first, second] = [await a.memorize("first"), await a.memorize("second")];
    await settle(a, b);
    for (const [db, call, { id }] of [
      [a, "forget", first],
      [b, "forget", first],
      [b, "restore", first],
      [a, "forget", second],
      [a, "restore", second],
      [b, "forget", second],
    ] as const) {
      clock.advance(1000);
      await db[call](id);
    }
    await settle(a, b);
    expect(await liveTexts(a)).toEqual(["first"]);
  });

  test("erases what the other side erased, from its own summaries and traces too", async () => {
    const { a, b, clock, location } = await pair();
    const secret = await a.memorize("The vault code is xylophagous.");
    await a.memorize("Lunch was good.");
    await settle(a, b);
    clock.advance(5 * DAY);
    await a.storeTrace({ query: "code?", memoryIds: [secret.id], response: "It is xylophagous." });
    expect(await a.compress()).toBe(1);
    await b.forget(secret.id, { hard: true });

    expect((await settle(b, a)).other.memoriesErased).toBeGreaterThan(0);
    expect(readFileSync(location).includes("xylophagous")).toBe(false);
    expect(await liveTexts(b)).toEqual([expect.stringMatching(/summary.*Lunch was good/)]);
    expect(await b.traces()).toHaveLength(1);
  });

  test.each([undefined, "city"])(
    "keeps and reports rival corrections, with the key %s",
    async (key) => {
      const { a, b, clock } = await pair();
      const { id } = await a.memorize("I live in Paris", { key });
      await settle(a, b);
      const change = (db: LociDB, text: string) =>
        key ? db.memorize(text, { key }) : db.correct(id, text);
      await change(a, "I live in Rome");
      clock.advance(1000);
      await change(b, "I live in Oslo");
      const { conflicts } = await settle(a, b);
      expect(conflicts).toMatchObject([{ kind: "corrections", correctedId: id }]);
      expect(textsOf(conflicts[0]?.memories ?? [])).toEqual(["I live in Rome", "I live in Oslo"]);
      const { memories } = await a.list();
      expect(memories.map((memory) => [memory.content, memory.key])).toEqual([
        ["I live in Oslo", key ?? null],
        ["I live in Rome", null],
      ]);
    },
  );

  test("makes one memory of a key written on both sides with the same content", async () => {
    const { a, b, clock } = await pair();
    const items = ["one", "two"].map((key) => ({ content: `text ${key}`, key, entities: ["t"] }));
    const { ids } = await a.memorizeMany(items);
    clock.advance(1000);
    const twins = (await b.memorizeMany(items)).ids;
    await b.forget(twins[0] ?? "");
    const traceId = await b.storeTrace({ query: "q", memoryIds: twins, response: "kept" });
    const report = await settle(a, b);
    expect(report).toMatchObject({
      other: { memoriesMerged: 2, memoriesErased: 0 },
      conflicts: [],
    });
    expect((await b.list()).memories.map(({ id }) => id)).toEqual([ids[1]]);
    expect(await b.traces()).toMatchObject([{ id: traceId, memoryIds: ids, response: "kept" }]);
    expect((await b.links(ids[1] ?? "")).links).toHaveLength(1);
  });

  test("holds back a memory whose key the other side erased", async () => {
    const { a, b } = await pair();
    await a.forget((await a.memorize("a secret", { key: "k" })).id, { hard: true });
    const { id } = await b.memorize("a secret", { key: "k" });
    expect((await settle(a, b)).conflicts).toMatchObject([
      { kind: "erasedKey", memories: [{ id }] },
    ]);
    expect(await liveTexts(a)).toEqual([]);
    await a.restore(id);
    await settle(a, b);
    expect(await liveTexts(b)).toEqual(["a secret"]);
  });

  test("refuses another model's vectors, a view and a read-only handle, and writes nothing", async () => {
    const { db: a, location } = await openFresh(FILE);
    const { db: b } = await open({ embedder: { ...testEmbedder(), model: "another" } });
    await Promise.all([a.memorize("ours"), b.memorize("theirs")]);
    await expectCode(a.sync(b), "MODEL_MISMATCH");
    await expectCode(a.sync(b.scoped("s")), "UNSUPPORTED");
    await expectCode(b.sync(await openAt(location, { readOnly: true })), "READ_ONLY");
    expect([await liveTexts(a), await liveTexts(b)]).toEqual([["ours"], ["theirs"]]);
  });
});

test.each([
  ["forgot", false],
  ["erased", true],
])("a third copy that %s a twin, or linked to it, is still heard", async (_, hard) => {
  const { db: a, clock } = await openFresh(FILE);
  const [b, c] = [
    await openAt(":memory:", { clock: clock.now }),
    await openAt(":memory:", { clock: clock.now }),
  ];
  const kept = await a.memorize("same", { key: "k" });
  clock.advance(1000);
  const twin = await b.memorize("same", { key: "k" });
  await settle(b, c);
  await settle(a, b);
  clock.advance(1000);
  const note = await c.memorize("note");
  await c.link(note.id, twin.id);
  await c.forget(twin.id, { hard });
  await settle(c, a);
  expect(await liveTexts(a)).toEqual(["note"]);
  expect(await a.get(kept.id)).toEqual(hard ? null : expect.objectContaining({ content: "same" }));
  expect((await a.links(note.id)).links.map((link) => link.targetId)).toEqual(
    hard ? [] : [kept.id],
  );
});

test("plain nodes keep their identity though both sides gave out the same ids", async () => {
  const [{ db: a }, { db: b }] = [await openFresh(FILE), await openFresh(FILE)];
  const shared = a.graph.addNode(["Topic"], { name: "shared", big: 2n ** 60n, odd: { $int: "1" } });
  const doomed = a.graph.addNode(["Topic"], { name: "doomed" });
  await a.sync(b);
  for (const [db, name] of [
    [a, "from a"],
    [b, "from b"],
  ] as const) {
    db.graph.addEdge(
      db.graph.addNode(["Topic"], { name }),
      "ABOUT",
      db === a ? shared.id : doomed.id,
      {},
    );
  }
  b.graph.updateNode(shared.id, { big: null });
  a.graph.deleteNode(doomed.id);
  await settle(a, b);
  expect(graphOf(a)).toEqual(graphOf(b));
  expect([a.graph.nodeCount(), a.graph.edgeCount()]).toEqual([3, 1]);
  expect(a.graph.getNode(shared.id)?.properties).toEqual({
    name: "shared",
    big: null,
    odd: { $int: "1" },
  });
});

test("loci sync shows a dry run, syncs, and makes no database of a mistyped path", async () => {
  const [a, b, missing] = [tempPath(), tempPath(), tempPath()];
  for (const [path, text] of [
    [a, "from a"],
    [b, "from b"],
  ] as const) {
    const db = await openAt(path);
    await db.memorize(text);
    await db.close();
  }
  const before = readFileSync(b);
  expect((await loci(["sync", a, b, "--dry-run"])).stdout).toMatch(
    /memories added: 1[\s\S]*dry run/,
  );
  expect(readFileSync(b).equals(before)).toBe(true);
  expect(await lociJson(["sync", a, b])).toMatchObject({
    changed: true,
    other: { memoriesAdded: 1 },
  });
  const synced = readFileSync(b);
  expect((await loci(["sync", a, b])).stdout).toBe("The two are equal already.\n");
  expect(readFileSync(b).equals(synced)).toBe(true);
  expect([(await loci(["sync", a, missing])).status, existsSync(missing)]).toEqual([1, false]);
});
