// WordNet's graph, against liel. Every walk, path and lookup must give liel's nodes in its order.

import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { Graph, type GraphNode } from "locidb";
import { printTable } from "../lib/report.js";
import { seededRandom } from "../lib/sampling.js";
import { percentile, timed, timeEach } from "../lib/timing.js";
import { readGraph } from "../lib/wordnet.js";
import type { Bench } from "./bench.js";
import { runPython } from "./peers/python.js";

type Timings = { times: number[]; found: number[][] };
type LielAnswer = Record<"walks" | "paths" | "lookups", Timings> & { loadMs: number };

/** Four lines of the table. */
export async function measureGraph(bench: Bench): Promise<void> {
  const { nodes, edges } = readGraph();
  const random = seededRandom(3);
  const anyNode = () => 1 + Math.floor(random() * nodes.length);
  const draw = <Item>(length: number, make: () => Item) => Array.from({ length }, make);
  const [starts, warmUps] = [draw(1_000, anyNode), draw(1_000, anyNode)];
  const pairs = draw(bench.quick ? 15 : 50, () => [anyNode(), anyNode()] as const);
  const keys = draw(bench.quick ? 5 : 15, () => nodes[anyNode() - 1]?.key ?? "");
  const liel = await runPython<LielAnswer>("liel_graph.py", {
    path: join(bench.folder, "wordnet.liel"),
    ...{ nodes, edges, starts, warmUps, pairs, keys },
  });

  const path = join(bench.folder, "graph.loci");
  const loads: number[] = [];
  for (let run = 0; run < 3; run++) {
    rmSync(path, { force: true });
    const { ms } = await timed(() => {
      const graph = Graph.open(path);
      graph.transaction(() => {
        graph.addNodes(nodes.map((properties) => ({ labels: ["Synset"], properties })));
        graph.addEdges(edges.map(([from, label, to]) => ({ from, label, to })));
      });
      graph.close();
    });
    loads.push(ms);
  }
  bench.faster("Load the graph", percentile(loads, 50), "liel", liel.loadMs, 5);

  const graph = Graph.open(path);
  assert.deepEqual([graph.nodeCount(), graph.edgeCount()], [nodes.length, edges.length]);
  graph.createIndex("Synset", "key");
  const table: (string | number)[][] = [];
  const compare = async <Input, Answer>(
    [work, goal]: [string, number],
    inputs: Input[],
    ask: (input: Input) => Answer,
    idsOf: (answer: Answer) => number[],
    theirs: Timings,
  ): Promise<void> => {
    const [times, found]: [number[], number[][]] = [[], []];
    for (const input of inputs) {
      const { result, ms } = await timed(() => ask(input));
      times.push(ms);
      found.push(idsOf(result));
    }
    assert.deepEqual(found, theirs.found, `${work} differs from liel's.`);
    bench.faster(work, percentile(times, 50), "liel", percentile(theirs.times, 50), goal);
    table.push([
      work,
      ...[times, theirs.times].flatMap((all) => [50, 99].map((at) => percentile(all, at))),
    ]);
  };
  const ids = (found: GraphNode[] | null) => (found ?? []).map(({ id }) => id);
  const walk = (start: number) => graph.bfs(start, 3);
  const find = (key: string) => graph.nodes().label("Synset").where({ key }).fetch();
  await timeEach(warmUps, (start) => walk(start).length + find(nodes[start - 1]?.key ?? "").length);
  await compare(
    ["BFS to depth 3", 2],
    starts,
    walk,
    (visits) => visits.map(({ node }) => node.id),
    liel.walks,
  );
  await compare(
    ["Shortest path", 20],
    pairs,
    (pair) => graph.shortestPath(...pair),
    ids,
    liel.paths,
  );
  await compare(["Find a node by an indexed property", 1000], keys, find, ids, liel.lookups);
  graph.close();
  printTable(["Graph, ms", "Median", "99th percentile", "liel's median", "liel's 99th"], table);
}
