// The files of the Python package locidb 0.2.0. F numbers name the faults that we do not copy.

import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import sqlite from "node-sqlite3-wasm";
import { describe, expect, it } from "vitest";
import { bundledEmbedder } from "../../src-ts/embed/bundled.js";
import { LociDB } from "../../src-ts/index.js";
import { expectCode, onEachBackend, textsOf } from "../support/database.js";
import { tempPath } from "../support/temp.js";
import { runPythonPackage } from "./python-peer.js";
import { emptyDb, everyMemory, fixture, saved } from "./support.js";

const SQLITE = fixture("locidb-python/memory.loci");
const BACKUP = fixture("locidb-python/backup.loci.json");
const SUMMARY = "507a9699d46f439caa1bc91abf769af4";
const read = (name: string): string => readFileSync(fixture(`locidb-python/${name}`), "utf8");
const expected = JSON.parse(read("expected.json"));
const embedder = bundledEmbedder();

const idsOf = (items: { id: string }[]): string[] => items.map(({ id }) => id);
const dateOf = (text: string | null): Date | null => (text === null ? null : new Date(text));

async function migrated(path = SQLITE): Promise<LociDB> {
  const db = await emptyDb({ embedder });
  await db.importFrom(path);
  return db;
}

/** A copy of the SQLite file, changed by some SQL. */
function altered(sql: string): string {
  const path = tempPath("old.loci");
  copyFileSync(SQLITE, path);
  const database = new sqlite.Database(path);
  database.exec(`PRAGMA foreign_keys = OFF; PRAGMA locking_mode = EXCLUSIVE; ${sql}`);
  database.close();
  return path;
}

onEachBackend("the imported SQLite file", (open) => {
  it("gives the Python package's answers", async () => {
    const { db } = await open({ embedder });
    expect(await db.importFrom(SQLITE)).toEqual({
      format: "sqlite",
      mode: "merge",
      added: 25,
      unchanged: 0,
      skipped: 0,
      importedNodes: 25,
      importedEdges: 25,
    });
    for (const node of expected.nodes) {
      expect(await db.get(node.id)).toMatchObject({
        content: node.content,
        importance: node.importance,
        timestamp: dateOf(node.timestamp),
        entities: node.entity_tags,
        scope: node.context_scope,
        summaryLevel: node.summary_level,
        accessCount: node.access_count,
        lastAccessed: dateOf(node.last_accessed),
        type: node.memory_type,
        deletedAt: dateOf(node.deleted_at),
      });
    }
    for (const edge of expected.edges) {
      expect((await db.links(edge.source_id, { direction: "out" })).links).toContainEqual({
        id: edge.id,
        sourceId: edge.source_id,
        targetId: edge.target_id,
        relationship: edge.relationship_type,
        strength: edge.strength,
        timestamp: dateOf(edge.timestamp),
      });
    }

    // Python counts deleted memories, and every edge of the file for a scope.
    const { scopes } = expected.stats;
    expect(await db.stats()).toEqual({
      nodeCount: 23,
      edgeCount: 24,
      deletedCount: 2,
      scopes,
      avgImportance: 0.7225,
    });
    const [whole, scoped] = expected.health;
    expect(await db.health()).toMatchObject({
      overallScore: whole.report.overall_score,
      dimensions: whole.report.dimensions,
      gaps: [],
      stats: { nodeCount: 23, edgeCount: 24, entityCount: 23, scopeCount: 3, personaFields: 4 },
    });
    expect(await db.health({ scope: scoped.scope })).toMatchObject({
      overallScore: 67.8,
      dimensions: { ...scoped.report.dimensions, connectivity: 75 },
      stats: { nodeCount: 5, edgeCount: 6 },
    });

    expect(await db.getOnboardingQuestions()).toHaveLength(expected.onboarding_question_count);
    expect(idsOf(await db.getCorrections())).toEqual(expected.corrections);
    expect(await db.getPersona()).toEqual(expected.persona);
    expect(await db.getPersonaPrompt()).toBe(expected.persona_prompt);
    expect(await db.checkConflicts()).toMatchObject(
      expected.conflicts.map((pair: Record<string, never>) => ({
        nodeA: { id: pair.node_a },
        nodeB: { id: pair.node_b },
        similarity: pair.similarity,
        reason: pair.reason,
      })),
    );
    for (const { as_of, ids } of expected.snapshots)
      expect(idsOf(await db.snapshot(as_of))).toEqual(ids);
    for (const { entity, ids } of expected.timelines)
      expect(idsOf(await db.timeline({ entity }))).toEqual(ids);
    const { t1, t2, ...changes } = expected.diff;
    const { added, removed, t1Count, t2Count } = await db.diff(t1, t2);
    expect({
      added: idsOf(added),
      removed: idsOf(removed),
      t1_count: t1Count,
      t2_count: t2Count,
    }).toEqual(changes);

    for (const { args, results } of expected.traversals) {
      const { from_entity: entity, ...options } = args;
      const steps = (await db.traverse(entity, options)).map(({ memory, ...step }) => ({
        id: memory.id,
        ...step,
      }));
      expect(new Set(steps)).toEqual(new Set(results));
    }

    const withoutMetadata = (text: string | null) => text?.split("\n\nMetadata: ")[0];
    const traces = await db.traces();
    expect(idsOf(traces)).toEqual(idsOf(expected.traces));
    for (const [
      index,
      { node_ids_used, explain, timestamp, ...trace },
    ] of expected.traces.entries()) {
      expect(traces[index]).toEqual({
        ...trace,
        memoryIds: node_ids_used,
        timestamp: dateOf(timestamp),
      });
      expect(withoutMetadata(await db.explain(trace.id))).toBe(withoutMetadata(explain));
    }
  });

  it.each([0, 1, 2])("gives its recall %i", async (index) => {
    const { db } = await open({ embedder });
    await db.importFrom(SQLITE);
    const { args, results, query_embedding } = expected.recalls[index];
    const hits = await db.recall(args.query, {
      ranking: "classic",
      embedding: query_embedding,
      topK: args.top_k,
      entities: args.entities,
      scope: args.scope,
      timeWindowDays: args.time_window_days,
      minImportance: args.min_importance,
    });
    // The import embeds the summary, so the second question finds it.
    expect(hits.some(({ memory }) => memory.id === SUMMARY)).toBe(index === 1);
    const near = (score: number) =>
      expect.toSatisfy((value: number) => Math.abs(value - score) < 0.00011);
    expect(hits.filter(({ memory }) => memory.id !== SUMMARY)).toMatchObject(
      results.map((hit: Record<string, number>) => ({
        memory: { id: hit.id },
        similarity: near(hit.similarity as number),
        importance: near(hit.importance as number),
        compositeScore: near(hit.composite_score as number),
      })),
    );
  });
});

describe("the SQLite file", () => {
  it("is refused by open with the command to run, and left as it was by an import", async () => {
    const path = altered("");
    const bytes = readFileSync(path);
    expect((await expectCode(LociDB.open(path), "FOREIGN_FILE")).message).toContain("loci import");
    const db = await migrated(path);
    expect(await db.importFrom(path)).toMatchObject({ added: 0, unchanged: 25, importedEdges: 0 });
    expect([readFileSync(path).equals(bytes), readdirSync(dirname(path))]).toEqual([
      true,
      ["old.loci"],
    ]);
  });

  it("is read in the layout of 0.1, and in WAL mode", async () => {
    const db = await migrated(
      altered(`CREATE TABLE old AS SELECT id, content, embedding, importance, timestamp, entity_tags,
        context_scope, summary_level, access_count, last_accessed FROM nodes;
        DROP TABLE nodes; DROP TABLE personas; DROP TABLE traces; ALTER TABLE old RENAME TO nodes;
        PRAGMA journal_mode = WAL`),
    );
    expect(await db.count({ by: ["type"] })).toMatchObject({
      by: { type: [{ value: "memory", count: 25 }] },
    });
  });

  it("has what Python let in mended or left out, with a warning for each", async () => {
    const path = altered(`
      UPDATE nodes SET importance = 5, memory_type = 'idea', embedding = '[1, 2]',
        timestamp = '2026-01-21T03:00:00' WHERE id = '${SUMMARY}';
      INSERT INTO nodes SELECT 'blank', '', embedding, 1, timestamp, '[]', 'global', 0, 0, NULL, 'memory', NULL FROM nodes LIMIT 1;
      INSERT INTO edges VALUES ('e', '${SUMMARY}', 'gone', 'related_to', 1, '2026-01-01T00:00:00+02:00')`);
    const db = await emptyDb({ embedder });
    const report = await db.importFrom(path);
    expect(report).toMatchObject({ added: 25, skipped: 2, importedEdges: 25 });
    expect(report.warnings).toHaveLength(5);
    expect(await db.get(SUMMARY, { includeEmbedding: true })).toMatchObject({
      importance: 1,
      type: "memory",
      metadata: { memory_type: "idea" },
      timestamp: new Date("2026-01-21T03:00:00Z"),
      embedding: { length: 384 },
    });
  });

  it("is refused when it is damaged or another program's", async () => {
    for (const path of [
      saved("cut.loci", readFileSync(SQLITE).subarray(0, 100_000)),
      altered("DROP TABLE nodes"),
    ]) {
      await expectCode(migrated(path), "PARSE");
    }
  });
});

describe("the Python package's exports", () => {
  it("are what ours are, apart from the advice and the further keys", async () => {
    const db = await migrated();
    const ours = async (name: string, maxTokens?: number) =>
      readFileSync(await db.export(tempPath(name), { maxTokens }), "utf8");
    expect(await ours("a.snapshot.txt", 2000)).toBe(read("quick.snapshot.txt"));
    expect((await ours("a.context.md")).split("\n---\n")[0]).toBe(
      read("memory.context.md").split("\n---\n")[0],
    );

    const inMilliseconds = read("backup.loci.json").replace(/\.(\d{3})\d{3}\+/g, (_, ms) =>
      ms === "000" ? "+" : `.${ms}000+`,
    );
    const { locidb_version, ...theirs } = JSON.parse(inMilliseconds);
    delete theirs.nodes.find(({ id }: { id: string }) => id === SUMMARY).embedding;
    expect(JSON.parse(await ours("a.loci.json"))).toMatchObject(theirs);
  });

  it("import in their order of writing, and merge by default", async () => {
    const db = await emptyDb({ embedder });
    await db.memorize("Already here");
    expect(await db.importFrom(BACKUP)).toMatchObject({
      mode: "merge",
      importedNodes: 23,
      importedEdges: 24,
    });
    await db.forget(SUMMARY);
    expect(await db.importFrom(BACKUP)).toMatchObject({ added: 0, unchanged: 23 });
    expect(await db.stats()).toMatchObject({ nodeCount: 23, deletedCount: 1 });
    await db.importFrom(BACKUP, { mode: "replace" });
    expect(await db.stats()).toMatchObject({ nodeCount: 23, deletedCount: 0 });
  });

  it.each(["memory.context.md", "quick.snapshot.txt"])(
    "import each text of %s once, whole and findable",
    async (name) => {
      const db = await emptyDb({ embedder });
      const source = fixture(`locidb-python/${name}`);
      await db.memorize("Already here");
      expect(await db.importFrom(source, { mode: "replace" })).toMatchObject({
        importedNodes: 23,
        source,
      });
      const texts = [...textsOf(JSON.parse(read("backup.loci.json")).nodes), "Already here"];
      expect(textsOf(await everyMemory(db)).sort()).toEqual(texts.sort());
      expect(
        (await db.recall("bad weather at sea", { ranking: "classic" }))[0]?.memory,
      ).toMatchObject({
        content: expect.stringContaining("Fog"),
        scope: "imported",
        importance: 0.5,
      });
    },
  );

  const broken = (change: object): string => {
    const document = JSON.parse(read("backup.loci.json"));
    Object.assign(document.nodes.at(-1), change);
    return JSON.stringify(document);
  };

  it.each([
    ["an unrelated object", '{"name": "my-app", "version": "1.0.0"}'],
    ["an object with a message", '{"message": "Not Found"}'],
    ["an empty object", "{}"],
    ["an empty array", "[]"],
    ["another program's nodes", '{"nodes": [], "links": []}'],
    ["a node without a time", broken({ timestamp: null })],
    ["an importance of 5", broken({ importance: 5 })],
    ["a vector of the wrong length", broken({ embedding: [1, 2, 3] })],
    ["a file cut short", read("backup.loci.json").slice(0, 200_000)],
  ])("replace nothing when given %s", async (_, text) => {
    const db = await emptyDb({ embedder });
    await db.memorize("Keep me");
    await expectCode(db.importFrom(saved("a.json", text), { mode: "replace" }), "PARSE");
    expect(textsOf(await everyMemory(db))).toEqual(["Keep me"]);
  });

  it("refuse a misspelt mode", async () => {
    await expectCode(
      (await emptyDb()).importFrom(BACKUP, { mode: "marge" as "merge" }),
      "INVALID_ARGUMENT",
    );
  });
});

it("gives the real Python package the live memories of our export", async () => {
  const db = await migrated();
  await db.memorize(`A long text. ${"It has many windows. ".repeat(100)}`, { entities: ["ü"] });
  const script = `
import json, sys, locidb
db = locidb.LociDB(sys.argv[1])
report = db.import_from(sys.argv[2])
nodes = [[n.id, n.content, n.entity_tags, len(n.embedding)] for n in db.timeline()]
print(json.dumps({"report": report, "nodes": nodes}))`;
  const output = runPythonPackage(script, [
    tempPath("python.loci"),
    await db.export(tempPath("a.loci.json")),
  ]);
  const { report, nodes } = JSON.parse(output);
  expect(report).toMatchObject({ imported_nodes: 24, imported_edges: 24 });
  expect(nodes).toEqual(
    (await everyMemory(db)).map(({ id, content, entities }) => [id, content, entities, 384]),
  );
});
