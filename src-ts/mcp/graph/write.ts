// Writes nodes and edges that a model describes, all of them or none.

import { isPlainObject } from "../../graph/encoder.js";
import type { Graph } from "../../graph/graph.js";
import type { GraphEdge, GraphNode, GraphProperties } from "../../graph/types.js";
import { isId } from "../../memory/ids.js";
import { describe } from "../../options.js";
import { requireNode, withValues } from "./read.js";
import { Refusal } from "./refusal.js";

/** One entry of `nodes` or `edges`, unchecked. */
export type Entry = Record<string, unknown>;

/** What a write did. */
export interface Written {
  created: GraphNode[];
  merged: GraphNode[];
  edges: GraphEdge[];
  refs: Record<string, number>;
}

/** `append` always creates. `merge` reuses the nodes that entries name, and edges that exist. */
export type WriteMode = "append" | "merge";

/** Writes the nodes and then the edges, in one transaction. */
export function write(
  graph: Graph,
  mode: WriteMode,
  nodes: readonly Entry[],
  edges: readonly Entry[],
): Written {
  return graph.transaction(() => {
    const refs = new Map<string, number>();
    const written: Omit<Written, "refs"> = { created: [], merged: [], edges: [] };
    for (const [index, entry] of nodes.entries()) {
      const name = `nodes[${index}]`;
      const ref = checkRef(entry.ref, name, refs);
      const labels = checkLabels(entry.labels, name);
      const properties = checkProperties(entry.properties, name);
      const held = mode === "merge" ? findHeld(graph, entry, labels, name) : undefined;
      if (held) {
        if (Object.keys(properties).length > 0) graph.updateNode(held, properties);
      } else if (labels.length === 0) {
        throw new Refusal("invalid_labels", `${name} is a new node, and needs a label.`);
      }
      const node = held ? requireNode(graph, held) : graph.addNode(labels, properties);
      written[held ? "merged" : "created"].push(node);
      if (ref !== undefined) refs.set(ref, node.id);
    }
    for (const [index, entry] of edges.entries()) {
      const name = `edges[${index}]`;
      if (typeof entry.label !== "string" || entry.label.trim() === "") {
        throw new Refusal("invalid_edges", `${name} needs a label.`);
      }
      const from = endOf(graph, entry.from, `${name}.from`, refs);
      const to = endOf(graph, entry.to, `${name}.to`, refs);
      const edge = [from, entry.label.trim(), to, checkProperties(entry.properties, name)] as const;
      written.edges.push(mode === "merge" ? graph.mergeEdge(...edge) : graph.addEdge(...edge));
    }
    return { ...written, refs: Object.fromEntries(refs) };
  });
}

/** Whether a value can be a node's id. */
export function isNodeId(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 1;
}

function checkRef(ref: unknown, name: string, refs: Map<string, number>): string | undefined {
  if (ref === undefined || ref === null || ref === "") return undefined;
  if (typeof ref !== "string" || ref.trim() === "") {
    throw new Refusal("invalid_ref", `${name}.ref must be a non-empty string.`);
  }
  if (refs.has(ref)) throw new Refusal("duplicate_ref", `The ref ${describe(ref)} is used twice.`);
  return ref;
}

function checkLabels(given: unknown, name: string): string[] {
  const labels: unknown = typeof given === "string" ? given.split(",") : (given ?? []);
  if (!Array.isArray(labels) || labels.some((label) => typeof label !== "string")) {
    throw new Refusal("invalid_labels", `${name}.labels must be an array of strings.`);
  }
  return labels.map((label: string) => label.trim()).filter(Boolean);
}

function checkProperties(given: unknown, name: string): GraphProperties {
  const properties = given ?? {};
  if (isPlainObject(properties)) return properties as GraphProperties;
  throw new Refusal("invalid_props", `${name} needs an object of values, not ${describe(given)}.`);
}

function findHeld(
  graph: Graph,
  entry: Entry,
  labels: string[],
  name: string,
): GraphNode | undefined {
  if (entry.id !== undefined && entry.id !== null) {
    if (isNodeId(entry.id)) return requireNode(graph, entry.id);
    throw new Refusal("invalid_node_id", `${name}.id must be a whole number of 1 or more.`);
  }
  const match = checkProperties(entry.match, `${name}.match`);
  if (Object.keys(match).length === 0) return undefined;
  const [label] = labels;
  const [hit, another] = withValues(label ? graph.nodes().label(label) : graph.nodes(), match)
    .where((node) => labels.every((wanted) => node.labels.includes(wanted)))
    .limit(2)
    .fetch();
  if (another === undefined) return hit;
  const message = `${name} matches nodes ${hit?.id} and ${another.id}. Give an id, or more to match.`;
  throw new Refusal("ambiguous_match", message);
}

function endOf(graph: Graph, end: unknown, name: string, refs: Map<string, number>): number {
  if (typeof end === "string" && end.trim() !== "") {
    const id = refs.get(end) ?? (isId(end) ? requireNode(graph, end).id : undefined);
    if (id !== undefined) return id;
    throw new Refusal("unknown_ref", `${name}: no node of this call has the ref ${describe(end)}.`);
  }
  if (isNodeId(end)) return requireNode(graph, end).id;
  throw new Refusal("invalid_edge_endpoint", `${name} must be a node's id or a ref.`);
}
