// Where the graph and the memory layer meet.

import { copyFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { diffFiles, mergeFiles, previewMergeFiles } from "../../src-ts/graph/files/compare.js";
import { convertFile, importFile, packFile } from "../../src-ts/graph/files/copy.js";
import {
  checkProvenance,
  graphExport,
  type LociDB,
  signGraph,
  verifyGraph,
} from "../../src-ts/index.js";
import { expectCode, openAt, textsOf } from "../support/database.js";
import { bagOfWords, testEmbedder } from "../support/embedder.js";
import { codeOf } from "../support/graph.js";
import { tempPostgresUrl } from "../support/postgres.js";
import { tempPath } from "../support/temp.js";

const URL = "https://example.com/runbook";

const sourcesOf = (db: LociDB, memory: string): unknown[] =>
  db.graph
    .evidence(memory)
    .map(({ node }) => node.properties.url ?? node.properties.path ?? node.id);

/** A closed file with two linked memories, a source, a persona and a trace. */
async function memoryFile(): Promise<{ path: string; ids: [string, string] }> {
  const path = tempPath();
  const db = await openAt(path);
  const a = await db.memorize("deploy on fridays", { entities: ["ops"], key: "day", source: URL });
  const b = await db.memorize("rollback takes minutes", {
    entities: ["ops"],
    metadata: { n: [1.5] },
  });
  await db.setPersona("name", "Ada");
  await db.storeTrace({ query: "when?", memoryIds: [a.id], response: "fridays" });
  await db.close();
  return { path, ids: [a.id, b.id] };
}

async function expectWhole(path: string, [first, second]: [string, string]): Promise<LociDB> {
  const db = await openAt(path);
  expect(await db.search(bagOfWords("rollback takes minutes"), { topK: 1 })).toEqual([
    { id: second, similarity: expect.closeTo(1) },
  ]);
  expect((await db.recall("fridays"))[0]?.memory.id).toBe(first);
  expect(await db.getPersona("name")).toBe("Ada");
  expect(await db.tracesUsing(first)).toHaveLength(1);
  expect(await db.links(first)).toMatchObject({ links: [{ sourceId: second }] });
  expect(sourcesOf(db, first)).toContain(URL);
  expect(await db.check()).toEqual({ ok: true, problems: [] });
  return db;
}

describe("db.graph", () => {
  it("shows memories, takes edges to them, and refuses to change them", async () => {
    const db = await openAt(":memory:");
    const memory = await db.memorize("deploy on fridays");
    const { graph } = db;
    graph.addEdge(memory, "HAS_TOPIC", graph.addNode(["Memory"], { content: "only a label" }));
    expect(graph.getNode(memory.id)).toMatchObject({
      labels: ["Memory"],
      properties: { content: memory.content },
    });
    expect(() => graph.updateNode(memory, { content: "x" })).toThrow("correct");
    expect(() => graph.deleteNode(memory)).toThrow("forget");
    expect(textsOf((await db.list()).memories)).toEqual([memory.content]);
    await db.forget(memory.id, { hard: true });
    expect([graph.getNode(memory), graph.edgeCount()]).toEqual([null, 0]);
    expect(codeOf(() => graph.outEdges(memory))).toBe("MEMORY_NOT_FOUND");
  });

  it("keeps memory calls out of its transaction, and lives as long as its database", async () => {
    const db = await openAt(tempPath());
    const { graph } = db;
    graph.begin();
    await expectCode(db.memorize("too soon"), "TRANSACTION");
    graph.close();
    await db.memorize("now");
    expect(codeOf(() => db.scoped("a").graph)).toBe("UNSUPPORTED");
    await db.close();
    expect([codeOf(() => graph.nodeCount()), codeOf(() => db.graph)]).toEqual(["CLOSED", "CLOSED"]);
  });
});

describe("the source of a memory", () => {
  it("is one node for each location, whoever made it", async () => {
    const db = await openAt(":memory:");
    const notes = db.graph.recordSource("notes.md");
    const one = await db.memorize("one", { source: "notes.md" });
    const two = await db.correct(one.id, "two", { source: notes });
    const { ids } = await db.memorizeMany(
      Array.from({ length: 40 }, (_, i) => ({
        content: `item ${i}`,
        source: i % 2 ? URL : "notes.md",
      })),
    );
    const cited = [one.id, two.id, ...ids.slice(-2)].map((id) => sourcesOf(db, id));
    expect(cited).toEqual([["notes.md"], ["notes.md"], ["notes.md"], [URL]]);
    expect(db.graph.nodes().label("Source").count()).toBe(2);
    expect(checkProvenance(db.graph).problems).toEqual([]);
  });

  it("is not written for a repeated key, or when it is wrong", async () => {
    const db = await openAt(":memory:");
    const item = { content: "same", key: "k", source: URL };
    expect(await db.memorizeMany([item, item])).toMatchObject({ added: 1, unchanged: 1 });
    await db.memorize("same", { key: "k", source: "other.md" });
    await expectCode(db.memorize("x", { source: { system: "tracker" } }), "INVALID_ARGUMENT");
    await expectCode(db.memorize("x", { source: 99 }), "NODE_NOT_FOUND");
    expect(db.graph.info()).toMatchObject({ nodeCount: 2, edgeCount: 1 });
  });

  it("is made anew once its node has been moved or deleted", async () => {
    for (const remove of [true, false]) {
      const db = await openAt(":memory:");
      await db.memorize("one", { source: URL });
      const source = db.graph.recordSource(URL);
      if (remove) db.graph.deleteNode(source);
      else db.graph.updateNode(source, { url: "https://example.com/moved" });
      expect(sourcesOf(db, (await db.memorize("two", { source: URL })).id)).toEqual([URL]);
      expect(db.graph.nodes().label("Source").count()).toBe(remove ? 1 : 2);
    }
  });

  it("is kept on PostgreSQL too, which has no graph API", async () => {
    const server = await openAt(await tempPostgresUrl());
    const { id } = await server.memorize("one", { source: URL });
    await server.memorize("two", { source: URL });
    expect(codeOf(() => server.graph)).toBe("UNSUPPORTED");
    const copy = tempPath();
    await server.backup(copy);
    const db = await openAt(copy);
    expect([sourcesOf(db, id), db.graph.nodeCount()]).toEqual([[URL], 3]);
  });
});

describe("a file of memories", () => {
  it("stays whole through export, import, liel's format, pack and merge", async () => {
    const { path, ids } = await memoryFile();
    const [json, liel] = [tempPath("export.json"), tempPath("memory.liel")];
    const [imported, converted, packed, merged] = [tempPath(), tempPath(), tempPath(), tempPath()];
    writeFileSync(json, graphExport((await openAt(path)).graph));
    importFile(json, { output: imported });
    convertFile(imported, { output: liel });
    convertFile(liel, { output: converted });
    expect(diffFiles(path, converted).changed).toBe(false);
    packFile(converted, { output: packed }, ["Memory", "Persona", "Trace", "Source"]);

    const other = tempPath();
    await (await openAt(other)).memorize("something else");
    mergeFiles(other, packed, { output: merged }, { nodeKey: ["url"] });
    expect((await (await expectWhole(merged, ids)).stats()).nodeCount).toBe(3);
  });

  it("merges with a copy that has drifted, as the dry run says, and revives nothing", async () => {
    const { path, ids } = await memoryFile();
    const [copy, output] = [tempPath(), tempPath()];
    copyFileSync(path, copy);
    const [left, right] = [await openAt(path), await openAt(copy)];
    await left.forget(ids[1], { hard: true });
    await right.memorize("deploy on mondays", { key: "day" });
    await right.memorize("new on the right");

    const preview = previewMergeFiles(path, copy, output, { nodeKey: ["url"] });
    expect(mergeFiles(path, copy, { output }, { nodeKey: ["url"] })).toEqual({
      ...preview,
      dry_run: false,
    });
    expect(preview.warnings.map((warning) => warning.property)).toEqual(["deleted_at", "content"]);
    const merged = await openAt(output);
    expect(textsOf((await merged.list()).memories).sort()).toEqual([
      "deploy on fridays",
      "new on the right",
    ]);
    expect((await merged.list({ includeDeleted: true })).memories).toHaveLength(3);
    expect(await merged.check()).toEqual({ ok: true, problems: [] });
  });

  it("doubles no memory or link when merged with itself, and refuses another model", async () => {
    const { path, ids } = await memoryFile();
    const [output, foreign] = [tempPath(), tempPath()];
    expect(mergeFiles(path, path, { output })).toMatchObject({ nodes_created: 1, edges_reused: 1 });
    await expectWhole(output, ids);
    await (await openAt(foreign, { embedder: testEmbedder({ dimensions: 8 }) })).memorize("x");
    expect(codeOf(() => previewMergeFiles(path, foreign, undefined))).toBe("MODEL_MISMATCH");
  });

  it("is signed with its vectors, but not with its access counts", async () => {
    const { path } = await memoryFile();
    const [db, key, before] = [await openAt(path), Buffer.from("secret"), tempPath()];
    const signature = signGraph(db.graph, key);
    await db.recall("fridays");
    await db.backup(before);
    expect(verifyGraph(db.graph, signature, key).ok).toBe(true);
    const { model } = testEmbedder();
    await db.reembed({
      model,
      embed: async (texts) => texts.map((text) => bagOfWords(`${text} more`)),
    });
    expect(verifyGraph(db.graph, signature, key).ok).toBe(false);
    expect(diffFiles(before, path).nodes.changed).toHaveLength(2);
  });
});
