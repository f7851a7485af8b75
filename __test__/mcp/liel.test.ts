import { copyFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { loci } from "../support/cli.js";
import { openAt } from "../support/database.js";
import { lielFile, lielText, wire } from "../support/graph.js";
import { tempPath } from "../support/temp.js";
import { inProcess, overStdio, textOf } from "./support.js";

const json = JSON.stringify;

async function setUp() {
  const path = tempPath();
  const db = await openAt(path);
  return { path, db, session: await inProcess(db, { tools: "liel" }) };
}

/** Serves the graph of one of liel's exports, whose ids rise from 1 without a gap. */
async function serving(fixture: string) {
  const served = await setUp();
  const { nodes, edges } = JSON.parse(lielText(fixture));
  const { graph } = served.db;
  for (const { labels, properties } of nodes) graph.addNode(labels, properties);
  for (const edge of edges)
    graph.addEdge(edge.from_node, edge.label, edge.to_node, edge.properties);
  return served;
}

describe("liel's tools", () => {
  it("write and read in liel's shapes", async () => {
    const { path, db, session } = await setUp();
    const task = { id: 1, labels: ["Task", "Bug"], title: "Fix it" };
    const file = { id: 2, labels: ["File"], path: "a.ts" };
    const edge = { id: 1, label: "TOUCHES", from: 1, to: 2, lines: 3 };
    const edges = json([{ from: "t", to: 2, label: "TOUCHES", props: { lines: 3 } }]);
    const nodes = json([
      { ref: "t", labels: "Task, Bug", props: { title: "Fix it" } },
      { labels: ["File"], props: { path: "a.ts" } },
    ]);
    expect(await session.call("liel_append", { nodes, edges, session: "ignored" })).toEqual({
      created_nodes: [task, file],
      created_edges: [edge],
      ref_map: { t: 1 },
    });
    const mermaid = 'graph LR\n    N1["Task/Bug:Fix it"]\n    N2["File"]\n    N1 -->|TOUCHES| N2';
    expect(await session.call("liel_explore", { node_id: 1, max_depth: 99 })).toEqual({
      center: task,
      nodes: [task, file],
      edges: [edge],
      mermaid,
      truncated: false,
    });
    expect(await session.call("liel_map", { node_ids: "1, 2,77" })).toEqual({ mermaid });
    expect(await session.call("liel_find", { label: "", where: "", limit: 0 })).toEqual({
      nodes: [task],
      next_cursor: 1,
    });
    expect(await session.call("liel_find", { where: '{"title": null}' })).toEqual({
      nodes: [file],
      next_cursor: null,
    });
    expect(await session.call("liel_overview")).toEqual({
      node_count: 2,
      edge_count: 1,
      node_labels: { Task: 1, Bug: 1, File: 1 },
      edge_labels: { TOUCHES: 1 },
      sample_nodes: [task, file],
      db_path: path,
      liel_format: "1.0",
      file_size: db.graph.info().fileSize,
    });

    const entries = json([
      { ref: "t", labels: ["Bug"], match: { title: "Fix it" }, props: { done: true } },
      { labels: ["File"], match: { path: "b.ts" }, props: { lines: 1 } },
    ]);
    expect(await session.call("liel_merge", { nodes: entries, edges })).toEqual({
      created_nodes: [{ id: 3, labels: ["File"], lines: 1 }],
      merged_nodes: [{ ...task, done: true }],
      merged_edges: [edge],
      ref_map: { t: 1 },
    });
  });

  it("keep a float a float, and every digit of an integer", async () => {
    const { session } = await setUp();
    await session.call("liel_append", {
      nodes: '[{"labels": "A", "props": {"f": 1.0, "n": 9007199254740993}}]',
    });
    const found = textOf(
      await session.raw("liel_find", { where: '{"f": 1, "n": 9007199254740993}' }),
    );
    expect(found).toContain('{"f": 1.0, "id": 1, "labels": ["A"], "n": 9007199254740993}');
  });

  it("give the reports that liel gave, of the served file too", async () => {
    const expected = (name: string) => JSON.parse(lielText(`${name}/expected.json`)).report;
    const traced = await serving("trace/decision/source.json");
    expect(await traced.session.call("liel_trace", { from_node: 1, to_node: 5 })).toEqual({
      ...expected("trace/decision"),
      source: "",
    });

    const { session, path } = await serving("diff/by-key/left.json");
    await (await serving("diff/by-key/right.json")).db.backup(join(dirname(path), "right.loci"));
    const files = { left: "./memory.loci", right: "right.loci", node_key_json: '["key"]' };
    const { nodes, edges } = expected("diff/by-key");
    expect(await session.call("liel_diff", files)).toMatchObject({
      left: { path: "memory.loci" },
      nodes,
      edges,
    });
    const preview = await session.call("liel_merge_preview", {
      ...files,
      output_path: "out.loci",
      edge_strategy: "",
    });
    expect(preview).toMatchObject({ dry_run: true, output: "out.loci", can_merge: true });
    expect(await session.call("liel_manifest")).toEqual(
      JSON.parse((await loci(["manifest", path])).stdout),
    );
  });

  const A = { labels: ["A"] };
  const link = (from: unknown) => ({
    nodes: json([A]),
    edges: json([{ from, to: 1, label: "X" }]),
  });
  const both = { left: "memory.loci", right: "memory.loci" };
  it.each([
    ["invalid_json", "liel_find", { where: "{" }],
    ["invalid_where", "liel_find", { where: "[]" }],
    ["invalid_node_id", "liel_explore", { node_id: 0 }],
    ["node_not_found", "liel_explore", { node_id: 9 }],
    ["trace_failed", "liel_trace", { from_node: 9, to_node: 1 }],
    ["invalid_node_ids", "liel_map", { node_ids: "1,x" }],
    ["invalid_node_key_json", "liel_diff", { ...both, node_key_json: '"key"' }],
    ["usage_error", "liel_diff", { ...both, node_key_json: '["key"]' }],
    ["usage_error", "liel_manifest", { source: "../elsewhere.liel" }],
    ["invalid_edge_strategy", "liel_merge_preview", { ...both, edge_strategy: "x" }],
    ["invalid_on_node_conflict", "liel_merge_preview", { ...both, on_node_conflict: "x" }],
    ["invalid_nodes", "liel_append", { nodes: "[1]" }],
    ["invalid_edges", "liel_append", { nodes: json([A]), edges: "[{}]" }],
    ["invalid_labels", "liel_append", { nodes: json([A, { labels: " , " }]) }],
    ["invalid_props", "liel_append", { nodes: json([A, { ...A, props: [] }]) }],
    ["invalid_ref", "liel_append", { nodes: json([A, { ...A, ref: 1 }]) }],
    [
      "duplicate_ref",
      "liel_append",
      {
        nodes: json([
          { ...A, ref: "a" },
          { ...A, ref: "a" },
        ]),
      },
    ],
    ["unknown_ref", "liel_append", link("constructor")],
    ["invalid_edge_endpoint", "liel_append", link(1.5)],
    ["node_not_found", "liel_append", link(9)],
    ["invalid_node_id", "liel_merge", { nodes: json([A, { id: "1" }]) }],
    ["ambiguous_match", "liel_merge", { nodes: json([A, { match: { a: null } }]) }],
    [
      "error",
      "liel_append",
      {
        nodes: `[${json(A)}, {"labels": "A", "props": {"a": ${"[".repeat(40)}${"]".repeat(40)}}}]`,
      },
    ],
  ])("fail with %s in %s, and write nothing", async (code, name, args) => {
    const db = await openAt(tempPath(), { durability: "normal" });
    wire(db.graph, 2, []);
    const session = await inProcess(db, { tools: "liel" });
    expect((await session.error(name, args)).code).toBe(code);
    expect(db.graph.info()).toMatchObject({ nodeCount: 2, edgeCount: 0 });
  });
});

describe("loci mcp --tools liel", () => {
  it("finds the folder's one liel file, reads it, and says how to write", async () => {
    const path = lielFile("types");
    const session = await overStdio(["--tools", "liel"], dirname(path));

    expect(session.client.getServerVersion()?.name).toBe("liel");
    expect(await session.call("liel_manifest")).toEqual(
      JSON.parse(lielText("types.manifest.json")),
    );
    expect(
      (await session.error("liel_append", { nodes: json([{ labels: "A" }]) })).message,
    ).toContain("loci convert");

    copyFileSync(path, join(dirname(path), "second.liel"));
    expect(await loci(["mcp", "--tools", "liel"], { cwd: dirname(path) })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("second.liel, types.liel"),
    });
  });
});
