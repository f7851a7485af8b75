import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import type { LociDB } from "../../src-ts/index.js";
import { expectCode, START, textsOf } from "../support/database.js";
import { tempPath } from "../support/temp.js";
import {
  emptyDb,
  everyMemory,
  fixture,
  imported,
  sample,
  saved,
  savedFolder,
  savedZip,
} from "./support.js";

interface ExportedGraph {
  nodes: { id: string; content: string }[];
  graph_nodes: { id: string; labels: string[]; properties: { name: string } }[];
  graph_edges: { source_id: string; target_id: string; label: string }[];
}

/** The plain graph, with each node by its name and each memory by its text. */
async function graphOf(db: LociDB): Promise<{ labels: Record<string, string[]>; edges: string[] }> {
  const doc: ExportedGraph = JSON.parse(readFileSync(await db.export(tempPath("a.json")), "utf8"));
  const names = new Map([
    ...doc.nodes.map(({ id, content }) => [id, content] as const),
    ...doc.graph_nodes.map(({ id, properties }) => [id, properties.name] as const),
  ]);
  return {
    labels: Object.fromEntries(doc.graph_nodes.map((node) => [node.properties.name, node.labels])),
    edges: doc.graph_edges.map(
      (edge) => `${names.get(edge.source_id)} ${edge.label} ${names.get(edge.target_id)}`,
    ),
  };
}

describe("a ChatGPT export", () => {
  const path = fixture("imports/chatgpt.json");
  const [first, ...others] = JSON.parse(sample("chatgpt.json"));

  it("gives the live branch's dialogue, dated then and stored now", async () => {
    const memories = await imported(path);
    expect(memories.map(({ author, thread, content }) => [author, thread, content])).toEqual([
      ["user", "c1", "Plan a day in Zürich"],
      ["assistant", "c1", "Take tram 4 to the lake. Then walk."],
      ["user", "c1", "I get seasick"],
      ["assistant", "c1", "Gets seasick on boats."],
      ["assistant", "c1", "Then stay on land."],
      ["user", "c3", "Which tram?"],
      ["assistant", "c3", "Tram 4"],
    ]);
    expect(memories[0]).toMatchObject({
      occurredAt: new Date("2023-05-15T11:26:50.500Z"),
      timestamp: START,
      metadata: { title: "Trip to Zürich" },
    });
    expect(memories[2]?.occurredAt).toEqual(memories[1]?.occurredAt);
    expect(memories[3]?.type).toBe("fact");
  });

  it("counts what it leaves out, and adds nothing the second time", async () => {
    const db = await emptyDb();
    expect(await db.importFrom(path)).toMatchObject({ format: "chatgpt", added: 7, skipped: 8 });
    expect(await db.getPersona()).toEqual({ about: "I am a cartographer" });
    await db.clearPersona();
    expect(await db.importFrom(path)).toMatchObject({ added: 0, unchanged: 7 });
    expect(await db.getPersona()).toEqual({});
  });

  it("is read from a zip, a folder of shards, and under a key", async () => {
    const expected = await imported(path);
    const shards = {
      "conversations-000.json": JSON.stringify([first]),
      "conversations-001.json": JSON.stringify(others),
      "export_manifest.json": "{}",
    };
    const archive = { "x/conversations.json": sample("chatgpt.json"), "x/README.txt": "Hello" };
    const keyed = JSON.stringify({ conversations: [first, ...others] });
    for (const input of [
      savedZip(archive),
      savedZip(shards),
      savedFolder(shards),
      saved("c.json", keyed),
    ]) {
      expect(await imported(input)).toEqual(expected);
    }
  });

  it("says so when it skips a role that it does not know", async () => {
    const content = { content_type: "text", parts: ["Too long"] };
    const mapping = { a: { message: { author: { role: "critic" }, content } } };
    const db = await emptyDb();
    expect(
      await db.importFrom(
        saved("c.json", JSON.stringify([{ id: "c", current_node: "a", mapping }])),
      ),
    ).toMatchObject({ skipped: 1, warnings: [expect.stringContaining("role is none of user,")] });
  });

  it("refuses messages that are each other's parents", async () => {
    const mapping = { a: { parent: "b" }, b: { parent: "a" } };
    await expectCode(
      imported(saved("c.json", JSON.stringify([{ current_node: "a", mapping }]))),
      "PARSE",
    );
  });
});

describe("a Claude export", () => {
  it("gives the text of the branch that ends latest", async () => {
    const memories = await imported(fixture("imports/claude.json"));
    expect(
      memories.map(({ author, content, occurredAt }) => [
        author,
        content,
        occurredAt.toISOString(),
      ]),
    ).toEqual([
      ["human", "How hot is the oven?", "2023-09-01T10:01:00.123Z"],
      ["assistant", "150 degrees.", "2023-09-01T10:05:00.123Z"],
      ["human", "Thanks", "2023-09-01T10:07:00.123Z"],
      ["human", "An older export", "2023-08-01T08:00:00.000Z"],
      ["assistant", "It names no parents", "2023-08-01T08:00:00.000Z"],
    ]);
  });

  it("follows the leaf that a single conversation marks", async () => {
    const dump = { ...JSON.parse(sample("claude.json"))[0], current_leaf_message_uuid: "retried" };
    expect(textsOf(await imported(saved("c.json", JSON.stringify(dump))))).toEqual([
      "How hot is the oven?",
      "An answer that was retried",
    ]);
  });

  it("keeps a text that a later export has blanked", async () => {
    const db = await emptyDb();
    await db.importFrom(fixture("imports/claude.json"));
    const report = await db.importFrom(
      saved("c.json", sample("claude.json").replace("Thanks", "")),
    );
    expect(report).toMatchObject({ format: "claude", added: 0, unchanged: 4 });
    expect(textsOf(await everyMemory(db))).toContain("Thanks");
  });
});

describe("the reference memory server's file", () => {
  it("gives nodes, memories joined to them, and edges, once", async () => {
    const db = await emptyDb();
    const report = await db.importFrom(fixture("imports/memory.jsonl"));
    expect(report).toMatchObject({ format: "server-memory", added: 4, unchanged: 1, skipped: 1 });
    await db.importFrom(saved("memory.json", sample("memory.jsonl")));
    expect((await everyMemory(db)).map(({ entities }) => entities.join())).toEqual([
      "Renée",
      "Renée",
      "Atlas",
      "Renée",
    ]);
    expect(await graphOf(db)).toEqual({
      labels: { Renée: ["person", "manager"], Atlas: ["project"], Borealis: ["Entity"] },
      edges: [
        "Renée leads Atlas",
        "Speaks French ABOUT Renée",
        "Prefers mornings ABOUT Renée",
        "Ships on Thursdays ABOUT Atlas",
        "Lives in Lyon ABOUT Renée",
        "Atlas depends_on Borealis",
      ],
    });
  });

  it("survives a damaged line, an oversized observation and a reserved type", async () => {
    const entity = {
      type: "entity",
      name: "Trip",
      entityType: "Memory",
      observations: ["x".repeat(2 ** 20 + 1), "Rain"],
    };
    const path = saved("memory.jsonl", `{"type":"enti\n${JSON.stringify(entity)}`);
    const db = await emptyDb();
    expect(await db.importFrom(path, { skipInvalid: true })).toMatchObject({
      added: 1,
      skipped: 3,
    });
    expect(await graphOf(db)).toEqual({ labels: { Trip: ["Entity"] }, edges: ["Rain ABOUT Trip"] });
  });
});

describe("mem0's listing", () => {
  it("puts each user in a scope, and the other fields in metadata", async () => {
    const db = await emptyDb();
    expect(await db.importFrom(fixture("imports/mem0.json"))).toEqual({
      format: "mem0",
      added: 2,
      unchanged: 0,
      skipped: 0,
    });
    expect(await everyMemory(db)).toMatchObject([
      {
        scope: "user:renee",
        occurredAt: new Date("2025-02-01T17:00:00Z"),
        metadata: { category: "food", hash: "h1" },
      },
      { scope: "user:tomas", metadata: { agent_id: "coach" } },
    ]);
    expect((await graphOf(db)).edges).toEqual(["renee likes coffee"]);
  });

  it("warns of a listing that may be cut short", async () => {
    const rows = Array.from({ length: 20 }, (_, id) => ({
      id,
      memory: `fact ${id}`,
      hash: "h",
      createdAt: "2025-01-01",
    }));
    const warningsOf = async (listing: unknown) =>
      (await (await emptyDb()).importFrom(saved("m.json", JSON.stringify(listing)))).warnings;
    expect(await warningsOf(rows)).toEqual([expect.stringContaining("exactly 20 rows")]);
    expect(await warningsOf({ next: "page=2", results: rows.slice(1) })).toEqual([
      expect.stringContaining("one page"),
    ]);
  });
});

describe("a graph export", () => {
  it("is added to the database's graph once, with its numbers exact", async () => {
    const graph = `{"edges": [{"from_node": 1.0, "id": 1, "label": "IS", "properties": {}, "to_node": "1"}],
      "export_version": 1, "nodes": [{"id": 1, "labels": ["A"],
      "properties": {"big": 9007199254740993, "one": 1.0, "half": 0.5, "map": {"$int": 2}}}]}`;
    const db = await emptyDb();
    expect(await db.importFrom(saved("g.json", graph), { dryRun: true })).toMatchObject({
      importedNodes: 1,
      importedEdges: 1,
    });
    expect(await db.importFrom(saved("g.json", graph))).toMatchObject({
      format: "graph",
      importedNodes: 1,
      importedEdges: 1,
    });
    expect(await db.importFrom(saved("g.json", graph))).toMatchObject({
      importedNodes: 0,
      importedEdges: 0,
    });
    const { graph_nodes } = JSON.parse(readFileSync(await db.export(tempPath("a.json")), "utf8"));
    expect(graph_nodes[0].properties).toEqual({
      big: { $int: "9007199254740993" },
      one: { $float: expect.stringMatching(/^1(\.0)?$/) },
      half: 0.5,
      map: { $map: { $int: 2 } },
    });
  });
});
