import { expect, it } from "vitest";
import type { Visit } from "../../src-ts/graph/types.js";
import { codeOf, ids, openGraph, wire } from "../support/graph.js";

const steps = (visits: Visit[]): string => visits.map((v) => `${v.node.id}@${v.depth}`).join(" ");

it("lists edges and neighbours newest first", () => {
  const graph = wire(openGraph(), 3, [
    [1, 2],
    [1, 3, ""],
    [1, 2],
    [3, 1],
    [1, 1],
  ]);
  expect(ids(graph.outEdges(1))).toEqual([5, 3, 2, 1]);
  expect(ids(graph.outEdges(1, ""))).toEqual([2]);
  expect(ids(graph.inEdges(1))).toEqual([5, 4]);
  expect(ids(graph.neighbors(1))).toEqual([1, 2, 3, 2]);
  expect(ids(graph.neighbors(1, { direction: "in" }))).toEqual([1, 3]);
  expect(ids(graph.neighbors(1, { direction: "both", edgeLabel: "R" }))).toEqual([1, 2, 3]);
  expect(codeOf(() => graph.neighbors(1, { direction: "up" as "in" }))).toBe("INVALID_ARGUMENT");
});

it("walks breadth first by the newest edge, and depth first by the oldest", () => {
  const graph = wire(openGraph(), 5, [
    [1, 2],
    [1, 3, "S"],
    [2, 4],
    [3, 5],
    [4, 1],
  ]);
  expect(steps(graph.bfs(1, 2))).toBe("3@1 2@1 5@2 4@2");
  expect(steps(graph.dfs(1, Number.POSITIVE_INFINITY))).toBe("2@1 4@2 3@1 5@2");
  expect(steps(graph.bfs(5, 9, { direction: "in", edgeLabel: ["R", "S"] }))).toBe(
    "3@1 1@2 4@3 2@4",
  );
  expect(steps(graph.bfs(1, 1, { direction: "both", edgeLabel: "R" }))).toBe("2@1 4@1");
});

it("treats unknown ends as liel does", () => {
  const graph = wire(openGraph(), 1, []);
  expect([graph.bfs(9, 0), graph.dfs(9, 0)]).toEqual([[], []]);
  expect(codeOf(() => graph.bfs(9, 1))).toBe("NODE_NOT_FOUND");
  expect(codeOf(() => graph.bfs(1, -1))).toBe("INVALID_ARGUMENT");
  expect(ids(graph.shortestPath(1, 1))).toEqual([1]);
  expect([graph.shortestPath(9, 9), graph.shortestPath(1, 9)]).toEqual([null, null]);
  expect(codeOf(() => graph.shortestPath(9, 1))).toBe("NODE_NOT_FOUND");
});

it("breaks a tie between paths by the newest edge", () => {
  const graph = wire(openGraph(), 4, [
    [1, 2],
    [1, 3, "S"],
    [3, 4, "S"],
    [2, 4],
  ]);
  expect(ids(graph.shortestPath(1, 4))).toEqual([1, 3, 4]);
  expect(ids(graph.shortestPath(1, 4, { edgeLabel: "R" }))).toEqual([1, 2, 4]);
  expect(graph.shortestPath(4, 1)).toBeNull();
  expect(ids(graph.shortestPath(4, 1, { direction: "in" }))).toEqual([4, 2, 1]);
});

it("follows a chain of 50,000 nodes", () => {
  const count = 50_000;
  const links = Array.from({ length: count - 1 }, (_, i): [number, number] => [i + 1, i + 2]);
  const graph = wire(openGraph(), count, links);
  expect(graph.dfs(1, count).at(-1)).toMatchObject({ node: { id: count }, depth: count - 1 });
  expect(graph.shortestPath(1, count)).toHaveLength(count);
});
