import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { formatExactJson } from "../../src-ts/graph/exact-json.js";
import { Float } from "../../src-ts/graph/float.js";
import { Graph } from "../../src-ts/graph/graph.js";
import type { GraphProperties, GraphValue } from "../../src-ts/graph/types.js";
import { codeOf, ids, openGraph, wire } from "../support/graph.js";
import { fc } from "../support/property.js";
import { tempPath } from "../support/temp.js";

const nested = (levels: number): GraphValue => (levels === 0 ? 1 : [nested(levels - 1)]);

describe("values", () => {
  it("come back from the file as they went in", () => {
    const path = tempPath();
    const properties = {
      ...JSON.parse('{"__proto__": {"$int": "1"}}'),
      scalars: [null, true, -42, 2 ** 40, -(2 ** 40) - 1, 0.1, -0, 1e21, "", "港\0🌱"],
      limits: [2 ** 53 - 1, 2n ** 53n, -(2n ** 63n), Number.NaN, Number.NEGATIVE_INFINITY],
      lookalikes: [{ $float: "1" }, { $map: { $int: 2n ** 60n } }, '{"$int":"1"}'],
      deep: nested(32),
    };
    const writer = openGraph(path);
    const added = writer.addNode(["B", "A", "B", ""], properties);
    writer.close();
    expect(added).toEqual({ id: 1, labels: ["B", "A", "B", ""], properties });
    expect(openGraph(path).getNode(1)).toEqual(added);
    expect(Object.hasOwn(added.properties, "__proto__")).toBe(true);
  });

  it("survive whatever JSON can hold", () => {
    const graph = openGraph();
    const exact = (_key: string, item: unknown): unknown =>
      typeof item === "bigint" ? Number(item) : item;
    fc.assert(
      fc.property(fc.jsonValue({ maxDepth: 5, stringUnit: "binary" }), (value) => {
        const { properties } = graph.addNode([], { value: value as GraphValue });
        const [read, given] = [properties.value, value].map((v) => JSON.stringify(v, exact));
        expect(JSON.parse(read as string)).toEqual(JSON.parse(given as string));
      }),
    );
  });

  it("keep a whole float apart from an integer", () => {
    const graph = openGraph();
    graph.addNodes([1, new Float(1), true, "1", 1n].map((k) => ({ properties: { k } })));
    graph.updateNode(2, { other: 2 });
    expect(graph.getNode(2)?.properties).toEqual({ k: 1, other: 2 });
    const exact = graph.withExactFloats().allNodes();
    expect(formatExactJson(exact.map((node) => node.properties.k))).toBe('[1, 1.0, true, "1", 1]');
    expect(ids(graph.nodes().where({ k: 1 }).fetch())).toEqual([1, 5]);
  });

  it.each<[string, unknown, string]>([
    ["undefined", undefined, "INVALID_ARGUMENT"],
    ["a Date", new Date(), "INVALID_ARGUMENT"],
    ["bytes", new Uint8Array(1), "INVALID_ARGUMENT"],
    ["a Map", new Map(), "INVALID_ARGUMENT"],
    ["a function", () => 1, "INVALID_ARGUMENT"],
    ["a hole", new Array(1), "INVALID_ARGUMENT"],
    ["a lone surrogate", "\ud800", "INVALID_ARGUMENT"],
    ["a lone surrogate in a key", { "\udc00": 1 }, "INVALID_ARGUMENT"],
    ["33 levels", nested(33), "LIMIT_EXCEEDED"],
  ])("refuse %s, naming the property", (_name, value, code) => {
    const graph = openGraph();
    const add = (): unknown => graph.addNode([], { field: value } as GraphProperties);
    expect(codeOf(add)).toBe(code);
    expect(add).toThrow('"field"');
    expect(graph.addNode().id).toBe(1);
  });

  it("refuse a record past 64 MiB, and the transaction goes on", () => {
    const graph = openGraph();
    graph.transaction(() => {
      const nodes = [{}, { properties: { text: "x".repeat(2 ** 26) } }];
      expect(codeOf(() => graph.addNodes(nodes))).toBe("LIMIT_EXCEEDED");
      graph.addNode();
    });
    expect(graph.nodeCount()).toBe(1);
  });
});

describe("nodes and edges", () => {
  it("are overlaid by an update, and lose a property only by name", () => {
    const graph = wire(openGraph(), 1, [[1, 1]]);
    graph.updateNode(1, { map: { a: 1 }, kept: 1, gone: 1 });
    graph.updateNode(1, { map: { b: 2 }, nothing: null });
    graph.removeNodeProperties(1, ["gone", "absent"]);
    graph.setLabels(1, ["New"]);
    graph.updateEdge(1, { a: 1, b: 2 });
    graph.removeEdgeProperties(1, ["a"]);
    expect(graph.nodes().label("New").fetch()).toEqual([
      { id: 1, labels: ["New"], properties: { map: { b: 2 }, kept: 1, nothing: null } },
    ]);
    expect(graph.getEdge(1)).toEqual({ id: 1, label: "R", from: 1, to: 1, properties: { b: 2 } });
  });

  it("are null when absent, and an error to change", () => {
    const graph = wire(openGraph(), 2, [[1, 2]]);
    graph.deleteNode(2);
    expect([0, 2, 3, 2 ** 40].map((id) => graph.getNode(id))).toEqual([null, null, null, null]);
    expect(graph.getEdge(1)).toBeNull();
    for (const call of [
      () => graph.deleteNode(2),
      () => graph.updateNode(0, {}),
      () => graph.addEdge(1, "R", 2),
      () => graph.mergeEdge(2, "R", 1),
      () => graph.outEdges(2),
    ]) {
      expect(codeOf(call)).toBe("NODE_NOT_FOUND");
    }
    expect(codeOf(() => graph.deleteEdge(1))).toBe("EDGE_NOT_FOUND");
    expect(codeOf(() => graph.updateEdge(1, {}))).toBe("EDGE_NOT_FOUND");
    for (const id of [-1, 1.5, "1", null]) {
      expect(codeOf(() => graph.getNode(id as number))).toBe("INVALID_ARGUMENT");
    }
    expect(graph.addNode().id).toBe(3);
  });

  it("are reused by mergeEdge only when exactly equal, the newest first", () => {
    const graph = wire(openGraph(), 2, []);
    for (const w of [1, 1, new Float(1), Number.NaN]) graph.addEdge(1, "R", 2, { w });
    expect(graph.mergeEdge(1, "R", 2, { w: 1 }).id).toBe(2);
    expect(graph.mergeEdge(1, "R", 2, { w: new Float(1) }).id).toBe(3);
    expect(graph.mergeEdge(1, "R", 2, { w: Number.NaN }).id).toBe(5);
    expect(graph.mergeEdge(2, "R", 1, { w: 1 }).id).toBe(6);
    expect(graph.mergeEdge(1, "R", 2).id).toBe(7);
  });

  it("go in by whole batches, whose errors name the item", () => {
    const graph = openGraph();
    expect(graph.addNodes(new Set([{ labels: ["A"] }, {}]))).toEqual([1, 2]);
    expect(graph.addNodes([])).toEqual([]);
    expect(() => graph.addNodes([{}, { props: {} } as object])).toThrow(/Item 1.*"properties"/);
    graph.transaction(() => {
      const edges = [2, 3].map((to) => ({ from: 1, label: "R", to }));
      expect(codeOf(() => graph.addEdges(edges))).toBe("NODE_NOT_FOUND");
      expect(graph.addEdges(edges.slice(0, 1))).toEqual([1]);
    });
    expect(graph.info()).toMatchObject({ version: "1.0", nodeCount: 2, edgeCount: 1 });
  });

  it("are listed flat, between a set of nodes, and by degree", () => {
    const graph = wire(openGraph(), 4, [
      [2, 1],
      [1, 1],
      [1, 3],
    ]);
    graph.updateEdge(1, { w: 2 });
    expect(graph.edgesBetween(new Set([1, 2, 99]))).toEqual([
      { id: 1, label: "R", from: 2, to: 1, w: 2 },
      { id: 2, label: "R", from: 1, to: 1 },
    ]);
    expect(Object.fromEntries(graph.degreeStats())).toEqual({
      1: { out: 2, in: 2 },
      2: { out: 1, in: 0 },
      3: { out: 0, in: 1 },
    });
  });
});

describe("a handle", () => {
  it("makes a missing file, but not its folder, and not when read-only", () => {
    const path = tempPath();
    expect(codeOf(() => Graph.open(join(dirname(path), "absent", "a.loci")))).toBe("IO");
    expect(codeOf(() => Graph.open(path, { readOnly: true }))).toBe("IO");
    expect(existsSync(path)).toBe(false);
    expect(() => Graph.open(path, { readonly: true } as object)).toThrow('"readOnly"');
    openGraph(path).addNode();
    expect(codeOf(() => openGraph(path, { readOnly: true }).addNode())).toBe("READ_ONLY");
  });

  it("refuses every call once closed, but another close", () => {
    const graph = wire(openGraph(), 1, []);
    const query = graph.nodes();
    graph.close();
    graph.close();
    for (const call of [
      () => graph.getNode(1),
      () => graph.addNode(),
      () => graph.commit(),
      () => graph.vacuum(),
      () => query.fetch(),
      () => openGraph().mergeFrom(graph),
    ]) {
      expect(codeOf(call)).toBe("CLOSED");
    }
  });
});
