import { expect, it } from "vitest";
import { Float } from "../../src-ts/graph/float.js";
import type { Graph } from "../../src-ts/graph/graph.js";
import type { GraphProperties, NodeConflictPolicy } from "../../src-ts/graph/types.js";
import { codeOf, openGraph } from "../support/graph.js";
import { tempPath } from "../support/temp.js";

function graphOf(label: string, ...nodes: GraphProperties[]): Graph {
  const graph = openGraph();
  graph.addNodes(nodes.map((properties) => ({ labels: [label], properties })));
  return graph;
}

it("copies everything when there is no key", () => {
  const [graph, source] = [graphOf("A", { k: 1 }), graphOf("B", { k: 1 }, {})];
  source.addEdge(2, "R", 1);
  expect(graph.mergeFrom(source)).toEqual({
    nodesCreated: 2,
    nodesReused: 0,
    edgesCreated: 1,
    edgesReused: 0,
    nodeIdMap: new Map([
      [1, 2],
      [2, 3],
    ]),
    edgeIdMap: new Map([[1, 1]]),
  });
  expect(graph.getEdge(1)).toMatchObject({ from: 3, to: 2 });
});

it.each<[NodeConflictPolicy, GraphProperties, GraphProperties]>([
  ["keep_dst", { k: 1, a: "old" }, { k: 2, a: "first" }],
  ["overwrite_from_src", { k: 1, a: "new", b: 1 }, { k: 2, a: "second", b: 2 }],
  ["merge_props", { k: 1, a: "old", b: 1 }, { k: 2, a: "first", b: 2 }],
])("applies %s to the lowest match, and to one made on the way", (policy, reused, created) => {
  const graph = graphOf("Ours", { k: 1, a: "old" }, { k: 1 }, {});
  const theirs: GraphProperties[] = [
    { k: 1, a: "new", b: 1 },
    { k: 2, a: "first" },
    { k: 2, a: "second", b: 2 },
  ];
  const result = graph.mergeFrom(graphOf("Theirs", ...theirs), {
    nodeKey: ["k"],
    onNodeConflict: policy,
  });
  expect([...result.nodeIdMap.values()]).toEqual([1, 4, 4]);
  expect(graph.getNode(1)).toEqual({ id: 1, labels: ["Ours"], properties: reused });
  expect(graph.getNode(4)).toEqual({ id: 4, labels: ["Theirs"], properties: created });
});

it("matches keys as the engine compares values", () => {
  const graph = graphOf("A", { k: new Float(0) }, { k: Number.NaN }, { k: 1 });
  const source = graphOf("A", { k: -0 }, { k: Number.NaN }, { k: true });
  expect([...graph.mergeFrom(source, { nodeKey: ["k"] }).nodeIdMap.values()]).toEqual([1, 4, 5]);
});

it("takes part in a transaction, and can read its own file through another handle", () => {
  const path = tempPath();
  const graph = openGraph(path);
  graph.addNode();
  graph.begin();
  expect(graph.mergeFrom(openGraph(path)).nodesCreated).toBe(1);
  graph.rollback();
  graph.mergeFrom(openGraph(path));
  expect(graph.nodeCount()).toBe(2);
});

it("refuses itself, an empty key and unknown options", () => {
  const [graph, source] = [openGraph(), openGraph()];
  for (const call of [
    () => graph.mergeFrom(graph.withExactFloats()),
    () => graph.mergeFrom("other.loci" as unknown as Graph),
    () => graph.mergeFrom(source, { nodeKey: [] }),
    () => graph.mergeFrom(source, { edgeStrategy: "newest" as "append" }),
  ]) {
    expect(codeOf(call)).toBe("INVALID_ARGUMENT");
  }
});
