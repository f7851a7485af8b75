// One test for each fault of liel 0.8.0's graph and commands that we do not copy.

import {
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { expect, it } from "vitest";
import { diffFiles, mergeFiles } from "../../src-ts/graph/files/compare.js";
import { convertFile, importFile, packFile } from "../../src-ts/graph/files/copy.js";
import { Graph } from "../../src-ts/graph/graph.js";
import { diffGraphs } from "../../src-ts/graph/reports/diff.js";
import { graphExport } from "../../src-ts/graph/reports/manifest.js";
import { previewMerge } from "../../src-ts/graph/reports/merge.js";
import { traceGraph } from "../../src-ts/graph/reports/trace.js";
import type { GraphProperties } from "../../src-ts/graph/types.js";
import { loci, lociJson } from "../support/cli.js";
import { codeOf, graphFile, lielFile, openGraph, wire } from "../support/graph.js";
import { tempPath } from "../support/temp.js";

const fileOf = (...nodes: GraphProperties[]): string =>
  graphFile((graph) => graph.addNodes(nodes.map((properties) => ({ labels: ["A"], properties }))));

function exportOf(nodes: string): string {
  const path = tempPath("export.json");
  writeFileSync(path, `{"export_version": 1, "edges": [], "nodes": [${nodes}]}`);
  return path;
}

it("commits, vacuums, imports, packs and merges more than 4 MiB", () => {
  const file = fileOf(...Array.from({ length: 3000 }, (_, n) => ({ n, text: "x".repeat(2000) })));
  const graph = openGraph(file);
  graph.vacuum();
  const json = tempPath("export.json");
  writeFileSync(json, graphExport(graph));
  const [imported, packed, merged] = [tempPath(), tempPath("packed.liel"), tempPath()];
  importFile(json, { output: imported });
  packFile(imported, { output: packed }, ["A"]);
  mergeFiles(fileOf(), packed, { output: merged });
  expect(diffFiles(file, merged)).toMatchObject({ changed: false, right: { nodes: 3000 } });
});

it("stores a record over 1 MiB, and names it when liel's format cannot", () => {
  const text = "x".repeat(3_000_000);
  const file = fileOf({}, { text });
  expect(openGraph(file).getNode(2)?.properties.text === text).toBe(true);
  expect(() => convertFile(file, { output: tempPath("a.liel") })).toThrow("Node 2 takes");
});

it("treats a property named after a field as any other", () => {
  const graph = openGraph();
  const properties = {
    id: "x",
    labels: 1,
    label: 2,
    from: 3,
    from_node: 4,
    properties: { k: 5 },
    k: 6,
  };
  graph.addEdge(graph.addNode(["A"], properties), "R", 1, properties);
  expect(graph.allNodesAsRecords()).toEqual([{ ...properties, id: 1, labels: ["A"] }]);
  expect(graph.allEdgesAsRecords()).toEqual([{ ...properties, id: 1, label: "R", from: 1, to: 1 }]);
  expect(JSON.parse(Buffer.from(graphExport(graph)).toString())).toMatchObject({
    nodes: [{ id: 1, labels: ["A"], properties }],
    edges: [{ id: 1, label: "R", from_node: 1, to_node: 1, properties }],
  });
  expect(previewMerge(graph, graph, { nodeKey: ["k", "id"] }).nodes_reused).toBe(1);
});

it("notices a flipped bit in our file, and a liel file cut short", () => {
  const file = fileOf({ amount: "amount=100" });
  const bytes = readFileSync(file);
  writeFileSync(file, bytes.toString("latin1").replaceAll("amount=100", "amount=900"), "latin1");
  const spoiled = Graph.open(file);
  expect(codeOf(() => spoiled.getNode(1))).toBe("CORRUPTED_FILE");
  spoiled.close();

  const cut = lielFile("extents");
  truncateSync(cut, readFileSync(cut).length - 4096);
  expect(codeOf(() => Graph.open(cut))).toBe("CORRUPTED_FILE");
});

it("refuses an integer beyond Int64", () => {
  expect(codeOf(() => openGraph().addNode([], { n: 2n ** 63n }))).toBe("INVALID_ARGUMENT");
  const json = exportOf('{"id": 1, "labels": [], "properties": {"n": 9223372036854775808}}');
  expect(() => importFile(json, { output: tempPath() })).toThrow(/line 1, column \d+ does not fit/);
});

it("rolls back clear and repairAdjacency with their transaction", () => {
  const graph = wire(openGraph(tempPath()), 2, [[1, 2]]);
  for (const call of ["clear", "repairAdjacency"] as const) {
    graph.begin();
    graph.addNode();
    graph[call]();
    graph.rollback();
    expect(graph.info()).toMatchObject({ nodeCount: 2, edgeCount: 1 });
  }
});

it("merges all or nothing, keeps an earlier output, and never writes over an input", async () => {
  const [left, right, output] = [fileOf({ k: 1 }), fileOf({ k: 2 }, {}), fileOf()];
  const graph = openGraph();
  graph.transaction(() => {
    expect(codeOf(() => graph.mergeFrom(openGraph(right), { nodeKey: ["k"] }))).toBe("MERGE");
  });
  expect(graph.nodeCount()).toBe(0);

  const before = [left, output].map((file) => readFileSync(file));
  const sameFile = tempPath();
  linkSync(left, sameFile);
  expect(
    (await loci(["merge", left, right, "-o", output, "--force", "--node-key", "k"])).status,
  ).toBe(1);
  expect((await loci(["export", left, "-o", sameFile, "--force"])).status).toBe(2);
  expect([left, output].map((file, i) => before[i]?.equals(readFileSync(file)))).toEqual([
    true,
    true,
  ]);
});

it("gives a real merge the preview's verdict and warnings", async () => {
  const merge = (right: string): string[] => [
    "merge",
    fileOf({ k: 1, v: 1 }),
    right,
    "-o",
    tempPath(),
    "--node-key",
    "k",
  ];
  expect((await loci(merge(fileOf({ k: 2 }, { k: 2 })))).status).toBe(1);
  expect(await lociJson(merge(fileOf({ k: 1, v: 2 })))).toMatchObject({
    dry_run: false,
    warnings: [{ property: "v", destination: 1, source: 2 }],
  });
});

it("compares by type, with NaN equal to NaN", () => {
  const [left, right] = [1, true].map((v) =>
    openGraph(fileOf({ k: 1, v, nan: Number.NaN }, { k: 2, nan: [Number.NaN] })),
  ) as [Graph, Graph];
  expect(diffGraphs(left, right).nodes.changed).toEqual([1]);
  expect(diffGraphs(left, left).changed).toBe(false);
  expect(previewMerge(left, right, { nodeKey: ["k"] }).warnings).toMatchObject([{ property: "v" }]);
});

it("reads a file that is open or locked, and leaves the files beside it", async () => {
  const file = fileOf({});
  const writer = openGraph(file);
  writer.begin();
  writer.addNode();
  expect(await lociJson(["stats", file])).toMatchObject({ node_count: 1 });
  writer.rollback();

  const liel = lielFile("types");
  mkdirSync(`${liel}.lock`);
  writeFileSync(`${liel}.tmp`, "someone else's");
  expect(await lociJson(["stats", liel])).toMatchObject({ node_count: 7 });
  convertFile(file, { output: liel, force: true });
  expect(readdirSync(dirname(liel))).toEqual(["types.liel", "types.liel.tmp"]);
});

it("reports the event that was appended, not the latest", async () => {
  const event = { author: "a", operation: "o", target: "t", timestamp: "2999-01-01T00:00:00Z" };
  const file = graphFile((graph) => graph.appendEvent(event));
  expect(
    await lociJson([
      "events",
      "append",
      file,
      "--author",
      "a",
      "--operation",
      "new",
      "--target",
      "t",
    ]),
  ).toMatchObject({ event_node_id: 3, event: { event_id: "event:000002", operation: "new" } });
});

it("returns nothing for limit(0), and refuses a repeated id in an import", async () => {
  const none = wire(openGraph(), 1, []).nodes().limit(0);
  expect([none.fetch(), none.where(() => true).fetch(), none.count()]).toEqual([[], [], 0]);
  const node = '{"id": 1, "labels": [], "properties": {}}';
  expect((await loci(["import", exportOf(`${node}, ${node}`), "-o", tempPath()])).status).toBe(2);
});

it("reaches depth first a node whose parent it first met by a longer route", () => {
  const graph = wire(openGraph(), 6, [
    [1, 2],
    [1, 3],
    [2, 4],
    [4, 5],
    [3, 5],
    [5, 6],
  ]);
  expect(graph.dfs(1, 3).map(({ node }) => node.id)).toEqual([2, 4, 5, 3, 6]);
});

it("escapes names and labels in Mermaid", () => {
  const graph = openGraph();
  const from = graph.addNode(["A"], { name: 'say "hi"]\n<b>#quot; C# & co' });
  graph.addEdge(from, "a|b(c)", graph.addNode());
  expect(traceGraph(graph, 1, 2).mermaid.split("\n    ")).toEqual([
    "graph LR",
    'N1["A:say #quot;hi#quot;]#10;#60;b>#35;quot; C# & co"]',
    'N2["2"]',
    "N1 -->|a#124;b#40;c#41;| N2",
  ]);
});
