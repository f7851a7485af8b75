// The plainest graph that behaves as `Graph` should.

import { isDeepStrictEqual } from "node:util";
import type {
  GraphEdge,
  GraphNode,
  GraphProperties,
  WalkOptions,
} from "../../src-ts/graph/types.js";

export interface Model {
  nodes: GraphNode[];
  edges: GraphEdge[];
  nextNode: number;
  nextEdge: number;
}

export function emptyModel(): Model {
  return { nodes: [], edges: [], nextNode: 1, nextEdge: 1 };
}

export function hasAll(record: { properties: GraphProperties }, wanted: GraphProperties): boolean {
  return Object.entries(wanted).every(([name, value]) =>
    isDeepStrictEqual(record.properties[name], value),
  );
}

/** The other end of each edge that a walk may take, in the order in which it takes them. */
export function stepsFrom(model: Model, id: number, options: WalkOptions): number[] {
  const { direction = "out", edgeLabel } = options;
  const edges = model.edges.filter((edge) => !edgeLabel || edge.label === edgeLabel).reverse();
  return [
    ...edges.filter((edge) => direction !== "in" && edge.from === id).map((edge) => edge.to),
    ...edges.filter((edge) => direction !== "out" && edge.to === id).map((edge) => edge.from),
  ];
}

/** The first path found to each node that can be reached, in the order of discovery. */
export function pathsFrom(
  model: Model,
  start: number,
  options: WalkOptions,
): Map<number, number[]> {
  const paths = new Map([[start, [start]]]);
  for (const [id, path] of paths) {
    for (const next of stepsFrom(model, id, options)) {
      if (!paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return paths;
}
