// Some nodes with the edges among them, in pages. Each node is followed by its edges to the nodes
// before it, so every edge comes once, and never before both of its ends.

import type { Graph } from "../../graph/graph.js";
import { mermaid } from "../../graph/reports/mermaid.js";
import type { GraphEdge, GraphNode } from "../../graph/types.js";
import { firstOf } from "../../memory/text.js";
import { type Clipped, mapped, type Page, pageOf, type Window } from "../budget.js";
import { clipRecord } from "./read.js";

const CAPTION_LENGTH = 60;

/** One page of nodes and edges. */
export interface Subgraph {
  nodes: Clipped<GraphNode>[];
  edges: Clipped<GraphEdge>[];
  mermaid: string;
}

/** Which part of the graph to show, and in what form. */
export interface Selection<Report> {
  /** Gives the first nodes, in order. */
  first(count: number): GraphNode[];
  /** The most nodes on a page. */
  limit: number;
  edgeLabel?: string;
  show(subgraph: Subgraph): Report;
}

/** One page of a selection. */
export function subgraph<Report>(
  graph: Graph,
  { first, limit, edgeLabel, show }: Selection<Report>,
  window: Window,
): Page<Report> {
  const records = interleave(graph, first(window.offset + limit + 1), edgeLabel);
  const starts = records.flatMap((record, at) => (isNode(record) && at >= window.offset ? at : []));
  const end = starts[limit] ?? records.length;
  const shown = mapped(records.slice(0, end), (record) =>
    clipRecord(isNode(record) ? record : (graph.getEdge(record) ?? record), window),
  );
  const { report, next } = pageOf({ shown }, window, (page) => {
    const nodes = page.shown.filter(isNode);
    const edges = page.shown.filter((record): record is GraphEdge => !isNode(record));
    edges.sort((a, b) => a.id - b.id);
    return show({ nodes, edges, mermaid: diagram(nodes, edges) });
  });
  return { report, next: next ?? (end < records.length ? end : null) };
}

function isNode(record: GraphNode | GraphEdge): record is GraphNode {
  return "labels" in record;
}

/** An edge's properties are left for its page to fetch, since a flat record may hide some. */
function interleave(graph: Graph, nodes: GraphNode[], label?: string): (GraphNode | GraphEdge)[] {
  const place = new Map(nodes.map((node, index) => [node.id, index]));
  const groups = nodes.map((node): (GraphNode | GraphEdge)[] => [node]);
  for (const { id, from, to, label: own } of graph.edgesBetween(nodes)) {
    if (label && own !== label) continue;
    const later = Math.max(place.get(from) ?? 0, place.get(to) ?? 0);
    groups[later]?.push({ id, label: own, from, to, properties: {} });
  }
  return groups.flat();
}

function diagram(nodes: GraphNode[], edges: GraphEdge[]): string {
  // A page may hold only the rest of a node's edges, and their ends must then be drawn.
  const ends = new Set(nodes.length > 0 ? [] : edges.flatMap(({ from, to }) => [from, to]));
  const bare = [...ends].map((id) => ({ id, labels: [], properties: {} }));
  return mermaid([...nodes.map(captioned), ...bare], edges);
}

/** A memory has no name, so its first words stand for one. */
function captioned(node: GraphNode): GraphNode {
  const { content } = node.properties;
  if (!node.labels.includes("Memory") || typeof content !== "string") return node;
  return { ...node, properties: { name: firstOf(content, CAPTION_LENGTH), ...node.properties } };
}

/** The nodes with these ids, each once and without those that do not exist; or else all nodes. */
export function nodesByIds(graph: Graph, ids?: readonly number[]): (count: number) => GraphNode[] {
  if (ids === undefined) return (count) => graph.nodes().limit(count).fetch();
  return (count) => [...new Set(ids)].flatMap((id) => graph.getNode(id) ?? []).slice(0, count);
}

/** A node, and then those that a walk from it reaches, nearest first. */
export function nodesAround(
  graph: Graph,
  center: GraphNode,
  maxDepth: number,
  walk?: Parameters<Graph["bfs"]>[2],
): (count: number) => GraphNode[] {
  const nodes = [center, ...graph.bfs(center, maxDepth, walk).map((visit) => visit.node)];
  return (count) => nodes.slice(0, count);
}
