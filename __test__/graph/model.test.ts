import { isDeepStrictEqual } from "node:util";
import { expect, it } from "vitest";
import { Graph } from "../../src-ts/graph/graph.js";
import type { GraphProperties, WalkOptions } from "../../src-ts/graph/types.js";
import { codeOf, ids, wire } from "../support/graph.js";
import { fc } from "../support/property.js";
import { tempPath } from "../support/temp.js";
import { emptyModel, hasAll, type Model, pathsFrom, stepsFrom } from "./model.js";

const label = fc.constantFrom("A", "B");
const name = fc.constantFrom("p", "q");
const value = fc.constantFrom(1, 2, 0.5, "x", null, [1], { a: 2n ** 60n }, "y".repeat(9000));
const properties = fc.dictionary(name, value, {
  noNullPrototype: true,
}) as fc.Arbitrary<GraphProperties>;
const walkOptions = fc.record({
  direction: fc.constantFrom("out", "in", "both"),
  edgeLabel: fc.option(label),
});

const WEIGHTS = {
  addNode: 8,
  addEdge: 12,
  addEdges: 3,
  mergeEdge: 4,
  updateNode: 3,
  updateEdge: 2,
  removeNodeProperties: 2,
  setLabels: 2,
  deleteNode: 2,
  deleteEdge: 3,
  createIndex: 2,
  dropIndex: 1,
  repairAdjacency: 1,
  begin: 2,
  commit: 1,
  rollback: 1,
  vacuum: 1,
  reopen: 1,
};
type Action = keyof typeof WEIGHTS | "clear";
const actions = Object.entries(WEIGHTS).flatMap(([action, weight]) =>
  Array(weight * 3).fill(action),
);

const step = fc.record({
  action: fc.noBias(fc.constantFrom<Action>(...actions, "clear")),
  picks: fc.tuple(fc.nat(), fc.nat()),
  labels: fc.array(label, { maxLength: 3 }),
  label,
  name,
  properties,
  walk: walkOptions,
});
type Step = typeof step extends fc.Arbitrary<infer Value> ? Value : never;

class Run {
  model = emptyModel();
  committed: Model | null = null;
  graph: Graph;

  constructor(readonly path: string) {
    this.graph = Graph.open(path, { durability: "normal" });
  }

  /** Ids are drawn from all that were ever given out, so some are dead. */
  nodeIds({ picks }: Step): [number, number] {
    const count = Math.max(this.model.nextNode - 1, 1);
    return [1 + (picks[0] % count), 1 + (picks[1] % count)];
  }

  apply(step: Step): void {
    const { graph, model } = this;
    const { action, labels, label, name, properties } = step;
    const [from, to] = this.nodeIds(step);
    const edgeId = 1 + (step.picks[0] % model.nextEdge);
    const node = model.nodes.find(({ id }) => id === from);
    const edge = model.edges.find(({ id }) => id === edgeId);
    const onNode = (call: () => void): void =>
      expect(codeOf(call)).toBe(node ? undefined : "NODE_NOT_FOUND");
    const onEdge = (call: () => void): void =>
      expect(codeOf(call)).toBe(edge ? undefined : "EDGE_NOT_FOUND");

    switch (action) {
      case "addNode":
        model.nodes.push({ id: model.nextNode++, labels, properties: { ...properties } });
        expect(graph.addNode(labels, properties)).toEqual(model.nodes.at(-1));
        break;
      case "addEdge":
      case "mergeEdge":
        this.#link(action, { from, to, label, properties });
        break;
      case "addEdges": {
        const ends = model.nodes.filter((_, i) => (step.picks[0] >> i) & 1).slice(0, 3);
        const batch = ends.flatMap((a) => ends.map((b) => ({ from: a.id, label, to: b.id })));
        const added = batch.map((each) => ({ ...each, id: model.nextEdge++, properties: {} }));
        model.edges.push(...added);
        expect(graph.addEdges(batch)).toEqual(ids(added));
        break;
      }
      case "updateNode":
        onNode(() => graph.updateNode(from, properties));
        Object.assign(node?.properties ?? {}, properties);
        break;
      case "updateEdge":
        onEdge(() => graph.updateEdge(edgeId, properties));
        Object.assign(edge?.properties ?? {}, properties);
        break;
      case "removeNodeProperties":
        onNode(() => graph.removeNodeProperties(from, [name]));
        delete node?.properties[name];
        break;
      case "setLabels":
        onNode(() => graph.setLabels(from, labels));
        Object.assign(node ?? {}, { labels });
        break;
      case "deleteNode":
        onNode(() => graph.deleteNode(from));
        model.nodes = model.nodes.filter((other) => other !== node);
        model.edges = model.edges.filter((other) => other.from !== from && other.to !== from);
        break;
      case "deleteEdge":
        onEdge(() => graph.deleteEdge(edgeId));
        model.edges = model.edges.filter((other) => other !== edge);
        break;
      case "createIndex":
      case "dropIndex":
        graph[action](label, name);
        break;
      default:
        this.#maintain(action);
    }
  }

  #link(action: "addEdge" | "mergeEdge", wanted: Omit<Model["edges"][number], "id">): void {
    const { graph, model } = this;
    const call = (): unknown =>
      graph[action](wanted.from, wanted.label, wanted.to, wanted.properties);
    if (![wanted.from, wanted.to].every((end) => model.nodes.some(({ id }) => id === end))) {
      expect(codeOf(call)).toBe("NODE_NOT_FOUND");
      return;
    }
    const equal = model.edges.findLast((edge) =>
      isDeepStrictEqual(edge, { ...wanted, id: edge.id }),
    );
    const reused = action === "mergeEdge" ? equal : undefined;
    if (!reused) model.edges.push({ ...structuredClone(wanted), id: model.nextEdge++ });
    expect(call()).toEqual(reused ?? model.edges.at(-1));
  }

  #maintain(action: Action): void {
    const { graph, model, committed } = this;
    if (action === "begin" || action === "vacuum") {
      expect(codeOf(() => graph[action]())).toBe(committed ? "TRANSACTION" : undefined);
      if (action === "begin") this.committed ??= structuredClone(model);
    } else if (action === "repairAdjacency") {
      const counts = { nodesRewritten: model.nodes.length, edgesRelinked: model.edges.length };
      expect(graph.repairAdjacency()).toEqual(counts);
    } else if (action === "clear") {
      graph.clear();
      this.model = emptyModel();
    } else {
      if (action === "commit" || action === "rollback") graph[action]();
      else {
        graph.close();
        this.graph = Graph.open(this.path, { durability: "normal" });
      }
      if (action !== "commit") this.model = committed ?? model;
      this.committed = null;
    }
  }

  compare(step: Step): void {
    const { graph, model } = this;
    const found = model.nodes.filter(
      (node) => node.labels.includes(step.label) && hasAll(node, step.properties),
    );
    expect(ids(graph.nodes().label(step.label).where(step.properties).fetch())).toEqual(ids(found));
    const [start, goal] = this.nodeIds(step);
    if (model.nodes.some(({ id }) => id === start))
      compareWalks(graph, model, start, goal, step.walk);
  }
}

function compareWalks(
  graph: Graph,
  model: Model,
  start: number,
  goal: number,
  walk: WalkOptions,
): void {
  const steps = stepsFrom(model, start, walk);
  expect(ids(graph.neighbors(start, walk))).toEqual(
    walk.direction === "both" ? [...new Set(steps)] : steps,
  );
  const paths = pathsFrom(model, start, walk);
  expect(ids(graph.shortestPath(start, goal, walk))).toEqual(paths.get(goal) ?? null);
  const near = [...paths].slice(1).filter(([, path]) => path.length <= 4);
  expect(graph.bfs(start, 3, walk).map(({ node, depth }) => [node.id, depth])).toEqual(
    near.map(([id, path]) => [id, path.length - 1]),
  );
  const deep = graph.dfs(start, 3, walk).map(({ node }) => node.id);
  expect(deep.sort()).toEqual(near.map(([id]) => id).sort());
}

it("agrees with a plain model through random operations, and passes the checker", () => {
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 150, size: "max" }), (steps) => {
      const run = new Run(tempPath());
      try {
        for (const each of steps) {
          run.apply(each);
          run.compare(each);
        }
        expect(run.graph.allNodes()).toEqual(run.model.nodes);
        expect(run.graph.allEdges()).toEqual(run.model.edges);
        run.graph.commit();
        expect(run.graph.check().problems).toEqual([]);
      } finally {
        run.graph.close();
      }
    }),
    { numRuns: 30 },
  );
});

it("finds the path that a search from the start alone would, in denser graphs", () => {
  const id = fc.noBias(fc.integer({ min: 1, max: 30 }));
  const edges = fc.array(fc.tuple(id, id, label), { minLength: 30, maxLength: 90, size: "max" });
  fc.assert(
    fc.property(edges, id, walkOptions, (links, start, walk) => {
      const graph = wire(Graph.open(":memory:"), 30, links);
      const model = { ...emptyModel(), edges: graph.allEdges() };
      for (let goal = 1; goal <= 30; goal++) compareWalks(graph, model, start, goal, walk);
      graph.close();
    }),
  );
});
