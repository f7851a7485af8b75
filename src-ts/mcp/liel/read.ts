// liel's tools that read the served graph.

import { z } from "zod";
import { isPlainObject } from "../../graph/encoder.js";
import { flatEdge } from "../../graph/flat.js";
import type { GraphProperties } from "../../graph/types.js";
import {
  find,
  flatClipped,
  overview,
  requireNode,
  type ServedGraph,
  trace,
} from "../graph/read.js";
import { Refusal } from "../graph/refusal.js";
import { nodesAround, nodesByIds, subgraph } from "../graph/subgraph.js";
import { isNodeId } from "../graph/write.js";
import type { Tool } from "../tool.js";
import {
  clamp,
  defineLielTool,
  lielWindow,
  overflowCursor,
  parseParameter,
  text,
  withOverflow,
} from "./tool.js";

const EXPLORED_NODES = 50;

const whole = (description: string) => z.int().optional().describe(description);

function checkNodeId(id: number): number {
  if (isNodeId(id)) return id;
  throw new Refusal("invalid_node_id", `A node's id is 1 or more, not ${id}.`);
}

function parseNodeIds(list: string): number[] | undefined {
  if (list.trim() === "") return undefined;
  const ids = list.split(",").flatMap((part) => (part.trim() === "" ? [] : Number(part)));
  if (ids.every(isNodeId)) return ids;
  throw new Refusal("invalid_node_ids", "node_ids must be ids from 1 up, with commas between.");
}

/** `liel_overview`, `liel_find`, `liel_explore`, `liel_trace` and `liel_map`. */
export function lielReadTools(served: ServedGraph): Tool[] {
  const { graph } = served;
  return [
    defineLielTool({
      name: "liel_overview",
      title: "Survey the graph",
      description: "The graph's size, its labels and its best connected nodes. Start here.",
      effect: "read",
      input: { cursor: overflowCursor },
      run({ cursor }) {
        const { report, next } = overview(served, lielWindow(cursor));
        const renamed = {
          node_count: report.nodeCount,
          edge_count: report.edgeCount,
          node_labels: report.nodeLabels,
          edge_labels: report.edgeLabels,
          sample_nodes: report.sampleNodes.map(flatClipped),
          db_path: report.path ?? ":memory:",
          liel_format: "1.0",
          file_size: report.fileSize,
        };
        return withOverflow({ report: renamed, next });
      },
    }),
    defineLielTool({
      name: "liel_find",
      title: "Find nodes",
      description: "Nodes by label and exact property values, by rising id.",
      effect: "read",
      input: {
        label: text("Only nodes with this label"),
        where: text('A JSON object of values that must all be equal, such as {"status": "open"}'),
        limit: whole("From 1 to 100. Default 20"),
        cursor: whole("The next_cursor of the page before"),
      },
      run({ label, where: json, limit, cursor }) {
        const where = parseParameter(json, "where");
        if (where !== undefined && !isPlainObject(where)) {
          throw new Refusal("invalid_where", "where must be a JSON object.");
        }
        const query = { label, where: where as GraphProperties, limit: clamp(limit ?? 20, 1, 100) };
        const { report, next } = find(graph, query, lielWindow(cursor, limit));
        return { nodes: report.nodes.map(flatClipped), next_cursor: next };
      },
    }),
    defineLielTool({
      name: "liel_explore",
      title: "Explore around a node",
      description:
        "Up to 50 nodes that a node's outgoing edges lead to, their edges and a diagram.",
      effect: "read",
      input: {
        node_id: z.int(),
        max_depth: whole("From 0 to 4. Default 2"),
        edge_label: text("List only these edges"),
      },
      run({ node_id, max_depth = 2, edge_label }) {
        const center = requireNode(graph, checkNodeId(node_id));
        const { report, next } = subgraph(
          graph,
          {
            first: nodesAround(graph, center, clamp(max_depth, 0, 4)),
            limit: EXPLORED_NODES,
            edgeLabel: edge_label,
            show({ nodes, edges, mermaid }) {
              const flat = nodes.map(flatClipped);
              return { center: flat[0], nodes: flat, edges: edges.map(flatEdge), mermaid };
            },
          },
          lielWindow(),
        );
        return { ...report, truncated: next !== null };
      },
    }),
    defineLielTool({
      name: "liel_trace",
      title: "Trace a path",
      description:
        "The shortest path from one node to another, and the other branches at the start.",
      effect: "read",
      fallbackCode: "trace_failed",
      input: {
        from_node: z.int(),
        to_node: z.int(),
        edge_label: text("Follow only these edges"),
        cursor: overflowCursor,
      },
      run({ from_node, to_node, edge_label: edgeLabel, cursor }) {
        const ends = { from: checkNodeId(from_node), to: checkNodeId(to_node), edgeLabel };
        return { ...withOverflow(trace(graph, ends, lielWindow(cursor))), source: "" };
      },
    }),
    defineLielTool({
      name: "liel_map",
      title: "Draw the graph",
      description: "A Mermaid diagram of some nodes, or of the first ones.",
      effect: "read",
      input: {
        node_ids: text("Ids with commas between"),
        limit: whole("Without node_ids, how many nodes: from 1 to 100. Default 30"),
        cursor: overflowCursor,
      },
      run({ node_ids = "", limit, cursor }) {
        const ids = parseNodeIds(node_ids);
        const count = ids?.length ?? clamp(limit ?? 30, 1, 100);
        const nodes = nodesByIds(graph, ids)(count);
        const page = subgraph(
          graph,
          { first: () => nodes, limit: count, show: ({ mermaid }) => ({ mermaid }) },
          lielWindow(cursor, ids ?? limit),
        );
        return withOverflow(page);
      },
    }),
  ];
}
