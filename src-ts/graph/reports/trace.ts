import { flatNode } from "../flat.js";
import type { Graph } from "../graph.js";
import { byCodePoint } from "../text-order.js";
import type { FlatNode } from "../types.js";
import { mermaid } from "./mermaid.js";

/** liel's `trace` report, but for its `source`. Print it with `formatExactJson`. */
export interface TraceReport {
  from_node: number;
  to_node: number;
  edge_label: string;
  path: FlatNode[] | null;
  path_hop_labels: string[];
  /** Every edge that leaves the start, by label and then by target. */
  reasoning_branches: { edge_label: string; target: FlatNode }[];
  mermaid: string;
}

/** The shortest path along edges with the label (`""` for any). `NODE_NOT_FOUND` for the start. */
export function traceGraph(source: Graph, from: number, to: number, edgeLabel = ""): TraceReport {
  const graph = source.withExactFloats();
  const branches = graph.outEdges(from).flatMap((edge) => {
    const target = graph.getNode(edge.to);
    return target === null ? [] : [{ edge_label: edge.label, target: flatNode(target) }];
  });
  branches.sort((a, b) => byCodePoint(a.edge_label, b.edge_label) || a.target.id - b.target.id);

  const path = graph.shortestPath(from, to, { edgeLabel: edgeLabel || null });
  const edges = graph.edgesBetween(path ?? []).filter((e) => !edgeLabel || e.label === edgeLabel);
  // The edges rise by id, so the newest between each pair is the one that stays.
  const newest = new Map(edges.map((edge) => [`${edge.from} ${edge.to}`, edge.label]));
  const hops = path?.slice(1).map((node, i) => newest.get(`${path[i]?.id} ${node.id}`) ?? "");
  return {
    from_node: from,
    to_node: to,
    edge_label: edgeLabel,
    path: path?.map(flatNode) ?? null,
    path_hop_labels: hops ?? [],
    reasoning_branches: branches,
    mermaid: path === null ? "" : mermaid(path, edges),
  };
}
