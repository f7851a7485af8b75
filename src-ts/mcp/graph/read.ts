// What the graph tools find in the served graph, one page at a time.

import { LociError } from "../../errors.js";
import { flatNode } from "../../graph/flat.js";
import { isFloat } from "../../graph/float.js";
import type { Graph } from "../../graph/graph.js";
import type { GraphQuery } from "../../graph/query.js";
import { graphStats } from "../../graph/reports/stats.js";
import { type TraceReport, traceGraph } from "../../graph/reports/trace.js";
import type { FlatNode, GraphNode, GraphProperties, NodeRef } from "../../graph/types.js";
import { describe, isRecord } from "../../options.js";
import {
  type Clipped,
  clip,
  clipText,
  mapped,
  mostThatFit,
  type Page,
  pageOf,
  type Window,
} from "../budget.js";

const SAMPLES = 5;
const LABEL_TOKENS = 100;

/** The served graph. */
export interface ServedGraph {
  graph: Graph;
  /** The real path of its file, or null if it has none. */
  path: string | null;
}

/** A node or an edge, within its share of a reply. */
export function clipRecord<Record extends object>(record: Record, window: Window): Clipped<Record> {
  return clip(record, window.tokens / 4);
}

/** A node as liel shows it. */
export function flatClipped(node: Clipped<GraphNode>): FlatNode {
  return node.truncated ? { ...flatNode(node), truncated: true } : flatNode(node);
}

/** The node, or `NODE_NOT_FOUND`. */
export function requireNode(graph: Graph, ref: NodeRef): GraphNode {
  const node = graph.getNode(ref);
  if (node === null) throw new LociError("NODE_NOT_FOUND", `There is no node ${describe(ref)}.`);
  return node;
}

/** Counts, labels from the most used down, and the best connected nodes. */
export function overview({ graph, path }: ServedGraph, window: Window) {
  const stats = graphStats(graph);
  const busiest = [...graph.degreeStats()]
    .sort(([, a], [, b]) => b.out + b.in - (a.out + a.in))
    .slice(0, SAMPLES)
    .flatMap(([id]) => graph.getNode(id) ?? []);
  const samples = busiest.length > 0 ? busiest : graph.nodes().limit(SAMPLES).fetch();
  const sampleNodes = samples.map((node) => clip(node, window.tokens / (2 * SAMPLES)));
  const counts = (labels: Record<string, number>) =>
    mapped(
      Object.entries(labels).sort(([, a], [, b]) => b - a),
      ([label, count]) => [clipText(label, LABEL_TOKENS), count] as const,
    );
  const lists = { nodes: counts(stats.node_labels), edges: counts(stats.edge_labels) };
  return pageOf(lists, window, (page) => ({
    path,
    fileSize: stats.file_size,
    nodeCount: stats.node_count,
    edgeCount: stats.edge_count,
    nodeLabels: Object.fromEntries(page.nodes),
    edgeLabels: Object.fromEntries(page.edges),
    sampleNodes,
  }));
}

/** Narrows a query to nodes with these values. As in JSON, 1 is 1.0, and null is also absence. */
export function withValues(
  query: GraphQuery<GraphNode>,
  values: GraphProperties,
): GraphQuery<GraphNode> {
  let narrowed = query;
  for (const [name, value] of Object.entries(values)) {
    const has = ({ properties }: GraphNode): boolean =>
      isSame(Object.hasOwn(properties, name) ? properties[name] : null, value);
    // The engine tests the plainer values itself, and may have an index for them.
    const isExact = typeof value === "string" || typeof value === "boolean";
    narrowed = narrowed.where(isExact ? { [name]: value } : has);
  }
  return narrowed;
}

function isSame(left: unknown, right: unknown): boolean {
  const [a, b] = [left, right].map((value) => (isFloat(value) ? value.value : value));
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => isSame(item, b[index]));
  }
  if (!isRecord(a) || !isRecord(b)) return a === b;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => isSame(a[name], b[name]));
}

/** Nodes by label and values, by rising id. `next` is null only if the page is not full. */
export function find(
  graph: Graph,
  { label, where = {}, limit }: { label?: string; where?: GraphProperties; limit: number },
  window: Window,
): Page<{ nodes: Clipped<GraphNode>[] }> {
  const labelled = label ? graph.nodes().label(label) : graph.nodes();
  const found = withValues(labelled, where).skip(window.offset).limit(limit).fetch();
  const nodes = found.map((node) => clip(node, window.tokens / Math.min(limit, 4)));
  return mostThatFit(nodes.length, window.tokens, (count) => ({
    report: { nodes: nodes.slice(0, count) },
    next: count < nodes.length || count === limit ? window.offset + count : null,
  }));
}

/** The `trace` report. Its path comes first, and then the branches, which may be thousands. */
export function trace(
  graph: Graph,
  { from, to, edgeLabel }: { from: number; to: number; edgeLabel?: string },
  window: Window,
): Page<TraceReport> {
  const whole = traceGraph(graph, from, to, edgeLabel);
  const show = ({ id, labels, ...properties }: FlatNode): FlatNode =>
    flatClipped(clipRecord({ id, labels, properties }, window));
  const label = (text: string): string => clipText(text, LABEL_TOKENS);
  const hops =
    whole.path?.map((node, index) => ({ node, hop: whole.path_hop_labels[index] })) ?? [];
  const lists = {
    hops: mapped(hops, ({ node, hop }) => ({ node: show(node), hop: hop && label(hop) })),
    branches: mapped(whole.reasoning_branches, ({ edge_label, target }) => ({
      edge_label: label(edge_label),
      target: show(target),
    })),
  };
  const mermaid = window.offset === 0 ? clipText(whole.mermaid, window.tokens / 3) : "";
  return pageOf(lists, window, (page) => ({
    ...whole,
    path: whole.path && page.hops.map(({ node }) => node),
    path_hop_labels: page.hops.flatMap(({ hop }) => hop ?? []),
    reasoning_branches: page.branches,
    mermaid,
  }));
}
