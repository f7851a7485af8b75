import type { FlatEdge, FlatNode, GraphEdge, GraphNode } from "./types.js";

/** A node's properties and fields in one object. A field hides a property of its name. */
export function flatNode({ id, labels, properties }: GraphNode): FlatNode {
  return { ...properties, id, labels };
}

/** An edge's properties and fields in one object. A field hides a property of its name. */
export function flatEdge({ id, label, from, to, properties }: GraphEdge): FlatEdge {
  return { ...properties, id, label, from, to };
}
