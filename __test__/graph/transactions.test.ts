import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { codeOf, ids, openGraph, wire } from "../support/graph.js";
import { tempPath } from "../support/temp.js";

it("commits a lone write at once, and a transaction's writes together", () => {
  const path = tempPath();
  const [writer, reader] = [openGraph(path), openGraph(path)];
  writer.addNode();
  expect(reader.nodeCount()).toBe(1);
  const result = writer.transaction(() => {
    writer.addNode();
    return [writer.nodeCount(), reader.nodeCount()];
  });
  expect([...result, reader.nodeCount()]).toEqual([2, 1, 2]);
});

it("rolls back on an exception, on request and on close, and frees the ids", () => {
  const path = tempPath();
  const graph = openGraph(path);
  const failure = new Error("stop");
  const fail = (): never => {
    graph.addNode();
    throw failure;
  };
  expect(() => graph.transaction(fail)).toThrow(failure);
  graph.begin();
  graph.addNode();
  graph.rollback();
  graph.rollback();
  graph.commit();
  graph.begin();
  expect(graph.addNode().id).toBe(1);
  graph.close();
  expect(openGraph(path).nodeCount()).toBe(0);
});

it("refuses to nest, to end early or to vacuum, and carries on", () => {
  const graph = openGraph();
  graph.transaction(() => {
    graph.addNode();
    for (const call of ["begin", "commit", "rollback", "vacuum"] as const) {
      expect(codeOf(() => graph[call]())).toBe("TRANSACTION");
    }
    expect(codeOf(() => graph.transaction(() => 1))).toBe("TRANSACTION");
    expect(codeOf(() => graph.deleteNode(9))).toBe("NODE_NOT_FOUND");
  });
  expect(graph.nodeCount()).toBe(1);
});

it("refuses asynchronous work and keeps none of it", async () => {
  const graph = openGraph();
  const later = async (): Promise<unknown> => graph.addNode(await Promise.resolve([]));
  expect(codeOf(() => graph.transaction(later))).toBe("TRANSACTION");
  expect(codeOf(() => graph.transaction(() => Promise.resolve(graph.addNode())))).toBe(
    "TRANSACTION",
  );
  await new Promise(setImmediate);
  expect(graph.nodeCount()).toBe(0);
});

it("keeps a second writer waiting", () => {
  const path = tempPath();
  const [first, second] = [openGraph(path), openGraph(path, { busyTimeoutMs: 20 })];
  first.transaction(() => expect(codeOf(() => second.addNode())).toBe("BUSY"));
  expect(second.addNode().id).toBe(1);
});

it("vacuums deleted text away, and keeps ids, next ids and the order of edges", () => {
  const path = tempPath();
  const graph = wire(openGraph(path), 2, [
    [1, 2],
    [1, 1],
    [1, 2],
  ]);
  graph.deleteNode(graph.addNode([], { secret: "hunter2".repeat(300_000) }));
  const before = graph.info().fileSize;
  graph.vacuum();
  expect(graph.info().fileSize).toBeLessThan(before);
  expect(readFileSync(path).includes("hunter2")).toBe(false);
  expect(ids(graph.outEdges(1))).toEqual([3, 2, 1]);
  expect(graph.addNode().id).toBe(4);
});

it("starts from id 1 in a smaller file after clear", () => {
  const graph = wire(openGraph(tempPath()), 2, [[1, 2]]);
  graph.addNode([], { text: "x".repeat(6_000_000) });
  const before = graph.info().fileSize;
  graph.clear();
  expect(graph.info().fileSize).toBeLessThan(before);
  expect(graph.addEdge(graph.addNode(), "R", 1)).toMatchObject({ id: 1, from: 1 });
});

it("deletes a node with 100,000 edges, or those edges one by one", () => {
  const spokes = Array.from({ length: 100_000 }, (_, i): [number, number] => [1, 2 + (i % 2)]);
  const graph = wire(openGraph(), 3, spokes);
  graph.begin();
  for (let id = 1; id <= spokes.length; id++) graph.deleteEdge(id);
  expect(graph.degreeStats().size).toBe(0);
  graph.rollback();
  graph.deleteNode(1);
  expect(graph.info()).toMatchObject({ nodeCount: 2, edgeCount: 0 });
});
