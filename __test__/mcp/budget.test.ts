import { createHash } from "node:crypto";
import { join } from "node:path";
import { Tiktoken } from "js-tiktoken/lite";
import o200k from "js-tiktoken/ranks/o200k_base";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Graph, LociDB } from "../../src-ts/index.js";
import { openAt, textsOf } from "../support/database.js";
import { suiteFolder } from "../support/temp.js";
import { inProcess, type Session, textOf } from "./support.js";

type Ids = { id: number }[];

const tokenizer = new Tiktoken(o200k);
const hash = (seed: number): string => createHash("sha256").update(String(seed)).digest("base64");

/** Calls a tool, and sees that the whole reply, structured content included, is small enough. */
async function smallReply(session: Session, name: string, args: Record<string, unknown>) {
  const result = await session.raw(name, args);
  expect(tokenizer.encode(JSON.stringify(result)).length, name).toBeLessThan(8000);
  const reply = JSON.parse(textOf(result));
  expect(reply.error, name).toBeUndefined();
  return reply;
}

describe("with 100,000 memories and a node of 5,000 edges", () => {
  const folder = suiteFolder();
  const files = { left: "empty.loci", right: "large.loci" };
  let db: LociDB;
  let hub: number;
  let spokes: number[];

  beforeAll(async () => {
    db = await LociDB.open(join(folder, files.right), { embedder: null, durability: "normal" });
    await db.memorizeMany(
      Array.from({ length: 100_000 }, (_, n) => ({
        content: `Note ${n} on the release`,
        scope: `team:${n % 3000}`,
      })),
    );
    hub = db.graph.addNode(["Project"], { name: "Atlas" }).id;
    spokes = db.graph.addNodes(
      Array.from({ length: 5000 }, (_, n) => ({
        labels: ["Task"],
        properties: { title: `Task ${n}` },
      })),
    );
    db.graph.addEdges(spokes.map((to) => ({ from: hub, label: "HAS", to })));
    Graph.open(join(folder, files.left)).close();
  }, 600_000);
  afterAll(() => db.close());

  it("each default reply is under 8,000 tokens, and a long one offers a cursor", async () => {
    const session = await inProcess(db);
    const long = {
      loci_recall: { query: "release" },
      loci_timeline: {},
      loci_find: {},
      loci_explore: { nodeId: hub },
      loci_trace: { from: hub, to: spokes[0] },
      loci_map: {},
      loci_diff: files,
      loci_merge_preview: files,
      loci_manifest: {},
    };
    for (const [name, args] of Object.entries(long)) {
      expect((await smallReply(session, name, args)).cursor, name).toEqual(expect.any(String));
    }
    for (const name of ["loci_context", "loci_health", "loci_overview"])
      await smallReply(session, name, {});
  }, 600_000);

  it("liel's replies are too", async () => {
    const session = await inProcess(db, { tools: "liel" });
    expect((await smallReply(session, "liel_explore", { node_id: hub })).truncated).toBe(true);
    const long = {
      liel_trace: { from_node: hub, to_node: spokes[0] },
      liel_manifest: {},
      liel_find: {},
    };
    for (const [name, args] of Object.entries(long)) {
      expect((await smallReply(session, name, args)).next_cursor, name).toBeGreaterThan(0);
    }
  });
});

describe("paging", () => {
  it("gives each node and each edge once, parallel edges too", async () => {
    const db = await openAt(":memory:");
    const nodes = db.graph.addNodes(Array.from({ length: 120 }, () => ({ labels: ["N"] })));
    const ends = [...nodes, ...new Array<number>(300).fill(2)];
    const edges = db.graph.addEdges(ends.map((to) => ({ from: 1, label: "TO", to })));
    const session = await inProcess(db);
    const sorted = (lists: Ids[]) =>
      lists
        .flat()
        .map(({ id }) => id)
        .sort((a, b) => a - b);

    for (const [name, args] of [
      ["loci_explore", { nodeId: 1 }],
      ["loci_manifest", {}],
    ] as const) {
      const pages = await session.pages<{ nodes: Ids; edges: Ids }>(name, args);
      expect(pages.length).toBeGreaterThan(2);
      expect(sorted(pages.map((page) => page.nodes))).toEqual(nodes);
      expect(sorted(pages.map((page) => page.edges))).toEqual(edges);
    }
    expect(
      sorted((await session.pages<{ nodes: Ids }>("loci_find")).map((page) => page.nodes)),
    ).toEqual(nodes);
    const traced = await session.pages<{ reasoning_branches: unknown[] }>("loci_trace", {
      from: 1,
      to: 2,
    });
    expect(traced.flatMap((page) => page.reasoning_branches)).toHaveLength(edges.length);
  });

  it("gives each memory once", async () => {
    const db = await openAt(":memory:");
    const texts = Array.from({ length: 25 }, (_, n) => `tea ${"and more ".repeat(n * 5)}${n}`);
    await db.memorizeMany(texts.map((content) => ({ content })));
    const session = await inProcess(db);
    type Page = { hits: { memory: { content: string } }[]; memories: { content: string }[] };

    const recalled = await session.pages<Page>("loci_recall", { query: "tea" });
    expect(textsOf(recalled.flatMap((page) => page.hits)).sort()).toEqual(texts.toSorted());
    const timeline = await session.pages<Page>("loci_timeline");
    expect(textsOf(timeline.reverse().flatMap((page) => page.memories))).toEqual(texts);
  });

  it("gives less context where the memories are dense in tokens", async () => {
    const db = await openAt(":memory:", { embedder: null });
    const keys = (from: number) =>
      Array.from({ length: 10 }, (_, n) => hash(from * 10 + n)).join("");
    await db.memorizeMany(Array.from({ length: 30 }, (_, n) => ({ content: keys(n) })));
    const { memoryIds } = await smallReply(await inProcess(db), "loci_context", {});
    expect(memoryIds.length).toBeGreaterThan(3);
  });

  it.each([
    ["random text", Array.from({ length: 500 }, (_, n) => hash(n)).join(" ")],
    ["another script", "茶葉を摘む🍵 ".repeat(3000)],
    ["quotes", '"\\ '.repeat(10_000)],
  ])("cuts long values of %s, and says so", async (_, text) => {
    const db = await openAt(":memory:", { embedder: null });
    const wide = Object.fromEntries(
      Array.from({ length: 500 }, (_, n) => [hash(n), [text.slice(0, 8)]]),
    );
    await db.memorizeMany(
      Array.from({ length: 12 }, () => ({ content: `tea ${text}`, metadata: wide })),
    );
    await db.updatePersona({ a: text, b: text, c: text });
    const session = await inProcess(db);

    const { hits } = await smallReply(session, "loci_recall", { query: "tea" });
    expect(hits[0].memory).toMatchObject({
      content: expect.stringMatching(/^tea .*…$/),
      truncated: true,
    });
    for (const name of [
      "loci_timeline",
      "loci_persona",
      "loci_find",
      "loci_overview",
      "loci_manifest",
      "loci_map",
    ]) {
      await smallReply(session, name, {});
    }
    const alone = await session.call<{ hits: typeof hits }>("loci_recall", {
      query: "tea",
      topK: 1,
    });
    expect(alone.hits[0].memory.content.length).toBeGreaterThan(hits[0].memory.content.length * 4);
  });
});
