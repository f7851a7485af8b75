// How keyed merges and diffs, and deleting a hub's edges, grow from 10,000 to 100,000.
// The argument is the number of rounds.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { diffGraphs, Graph } from "locidb";
import { describeMachine, printTable } from "./lib/report.js";
import { percentile, timed } from "./lib/timing.js";
import { COMMAND, scratchFolder } from "./lib/workspace.js";

const SIZES = [10_000, 100_000];
const ROUNDS = Number(process.argv[2] ?? 5);

const folder = scratchFolder();
let files = 0;
const newPath = (): string => join(folder, `${files++}.loci`);

/** A ring of `size` nodes, whose keys start at `first`. */
function ring(size: number, first: number, path = newPath()): Graph {
  const graph = Graph.open(path);
  const nodes = Array.from({ length: size }, (_, i) => ({
    labels: ["Task"],
    properties: { key: `task-${first + i}`, rank: (first + i) % 7 },
  }));
  const ids = graph.addNodes(nodes);
  graph.addEdges(ids.map((from) => ({ from, label: "NEXT", to: (from % size) + 1 })));
  return graph;
}

/** Node 1 with an edge to each of `size` others. */
function hub(size: number): Graph {
  const graph = Graph.open(newPath());
  const spokes = graph.addNodes(Array.from({ length: size + 1 }, () => ({}))).slice(1);
  graph.addEdges(spokes.map((to) => ({ from: 1, label: "HAS", to })));
  return graph;
}

/** Times `work` alone, and closes the graphs that it was given. */
async function on<Graphs extends Graph[]>(graphs: [...Graphs], work: (...graphs: Graphs) => void) {
  const { ms } = await timed(() => work(...graphs));
  for (const graph of graphs) graph.close();
  return ms;
}

/** Times a command on two rings that share half of their keys. */
async function command(
  size: number,
  name: string,
  flags: string[],
  check: (report: Report) => void,
) {
  const paths = [newPath(), newPath()];
  for (const [i, path] of paths.entries()) ring(size, (i * size) / 2, path).close();
  const words = [COMMAND, name, ...paths, "--node-key", "key", "--json", ...flags];
  const { result, ms } = await timed(() =>
    spawnSync(process.execPath, words, { maxBuffer: 2 ** 28 }),
  );
  check(JSON.parse(result.stdout.toString()));
  return ms;
}
type Report = { nodes_reused: number; nodes: { added: string[] } };

const CASES: Record<string, (size: number) => Promise<number>> = {
  "`mergeFrom` by key": (size) =>
    on([ring(size, 0), ring(size, size / 2)], (left, right) => {
      const result = left.mergeFrom(right, { nodeKey: ["key"], edgeStrategy: "idempotent" });
      assert.deepEqual([result.nodesReused, result.edgesReused], [size / 2, size / 2 - 1]);
    }),
  "`diffGraphs` by key": (size) =>
    on([ring(size, 0), ring(size, size / 2)], (left, right) => {
      assert.equal(diffGraphs(left, right, { nodeKey: ["key"] }).nodes.added.length, size / 2);
    }),
  "`loci merge --node-key`": (size) =>
    command(size, "merge", ["-o", newPath()], (report) =>
      assert.equal(report.nodes_reused, size / 2),
    ),
  "`loci diff --node-key`": (size) =>
    command(size, "diff", [], (report) => assert.equal(report.nodes.added.length, size / 2)),
  "Delete a node with that many edges": (size) =>
    on([hub(size)], (graph) => {
      graph.deleteNode(1);
      assert.equal(graph.edgeCount(), 0);
    }),
  "Delete them one by one, oldest first": (size) =>
    on([hub(size)], (graph) => {
      graph.transaction(() => {
        for (let id = 1; id <= size; id++) graph.deleteEdge(id);
      });
      assert.equal(graph.edgeCount(), 0);
    }),
};

console.log(describeMachine());
const rows = [];
for (const [name, run] of Object.entries(CASES)) {
  const times: number[][] = SIZES.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, size] of SIZES.entries()) times[i]?.push(await run(size));
  }
  const [small, large] = times.map((each) => percentile(each, 50)) as [number, number];
  rows.push([name, small, large, large / small]);
}
printTable([`Median of ${ROUNDS}`, "10,000, ms", "100,000, ms", "Ratio"], rows);
