import { expect, it } from "vitest";
import { Float } from "../../src-ts/graph/float.js";
import type { Graph } from "../../src-ts/graph/graph.js";
import { codeOf, ids, openGraph, wire } from "../support/graph.js";
import { tempPath } from "../support/temp.js";

/** Nodes 1 to `count`, labelled `Odd` or `Even`, with `n` their id and `third` its remainder by 3. */
function numbers(count: number, graph = openGraph()): Graph {
  graph.addNodes(
    Array.from({ length: count }, (_, i) => ({
      labels: [i % 2 ? "Even" : "Odd"],
      properties: { n: i + 1, third: (i + 1) % 3 },
    })),
  );
  return graph;
}

it("applies labels, conditions, skip and limit in that order", () => {
  const all = numbers(30).nodes();
  const query = all.limit(2).skip(1).where({ third: 0 }).label("Odd");
  expect(ids(query.fetch())).toEqual([9, 15]);
  expect(ids(query.label("Even").fetch())).toEqual([6, 9]);
  expect(ids(query.where((node) => node.id > 3).fetch())).toEqual([15, 21]);
  expect(query.where({ third: 1 }).count()).toBe(0);
  expect([query.count(), query.skip(4).count(), all.count()]).toEqual([2, 1, 30]);
  expect([query.skip(4).exists(), query.skip(5).exists()]).toEqual([true, false]);
  expect([query.first()?.id, query.skip(5).first()]).toEqual([9, null]);
});

it("stops asking a predicate once it has enough, across pages", () => {
  const graph = numbers(3000);
  let asked = 0;
  const query = graph.nodes().where(({ id }) => ++asked > 0 && id % 700 === 0);
  expect(ids(query.skip(1).limit(2).fetch())).toEqual([1400, 2100]);
  expect(asked).toBe(2100);
  expect(query.limit(9).count()).toBe(4);
});

it("wants a boolean from a predicate, and lets it use the graph", () => {
  const graph = wire(openGraph(), 3, [
    [1, 2],
    [2, 3, "S"],
  ]);
  const truthy = graph.nodes().where((node) => node.id as unknown as boolean);
  expect(codeOf(() => truthy.fetch())).toBe("INVALID_ARGUMENT");
  const leaves = graph.nodes().where((node) => graph.outEdges(node).length === 0);
  expect(ids(leaves.fetch())).toEqual([3]);
  expect(ids(graph.edges().label("S").fetch())).toEqual([2]);
});

it("answers the same from an index, which lives in the file", () => {
  const path = tempPath();
  const graph = numbers(6, openGraph(path));
  const long = "x".repeat(5000);
  const values = [new Float(0), 0, Number.NaN, null, `${long}a`, `${long}b`, { a: [1] }];
  graph.addNodes(values.map((n) => ({ labels: ["Odd", "Odd"], properties: { n } })));
  const answers = (source: Graph): unknown =>
    [...values, -0, 3, 4].map((n) => ids(source.nodes().label("Odd").where({ n }).fetch()));
  const expected = [[7], [8], [], [10], [11], [12], [13], [7], [3], []];
  expect(answers(graph)).toEqual(expected);
  graph.createIndex("Odd", "n");
  graph.createIndex("Odd", "n");
  const other = openGraph(path);
  expect(other.indexes()).toEqual([{ label: "Odd", property: "n" }]);
  expect(answers(other)).toEqual(expected);
  graph.dropIndex("Odd", "n");
  expect(other.indexes()).toEqual([]);
});
