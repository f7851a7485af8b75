// liel's tools that write.

import { isPlainObject } from "../../graph/encoder.js";
import { flatEdge } from "../../graph/flat.js";
import type { GraphEdge, GraphNode } from "../../graph/types.js";
import { clipRecord, flatClipped, type ServedGraph } from "../graph/read.js";
import { Refusal } from "../graph/refusal.js";
import { type Entry, write } from "../graph/write.js";
import type { Tool } from "../tool.js";
import { defineLielTool, lielWindow, parseParameter, text } from "./tool.js";

const edges = text(
  "A JSON array of {from, to, label, props?}, where an end is a node's id or a ref",
);
const session = text("Accepted and ignored");

function entriesOf(json: string | undefined, name: "nodes" | "edges"): Entry[] {
  const entries = parseParameter(json, name) ?? [];
  if (!Array.isArray(entries) || !entries.every(isPlainObject)) {
    throw new Refusal(`invalid_${name}`, `${name} must be a JSON array of objects.`);
  }
  // An entry that says `properties` in place of `props` must not lose them.
  return entries.map((entry) => ({ ...entry, properties: entry.props ?? entry.properties }));
}

const showNode = (node: GraphNode): object => flatClipped(clipRecord(node, lielWindow()));
const showEdge = (edge: GraphEdge): object => flatEdge(clipRecord(edge, lielWindow()));

/** `liel_append` and `liel_merge`. */
export function lielWriteTools({ graph }: ServedGraph): Tool[] {
  const run = (mode: "append" | "merge", args: { nodes?: string; edges?: string }) =>
    write(graph, mode, entriesOf(args.nodes, "nodes"), entriesOf(args.edges, "edges"));
  return [
    defineLielTool({
      name: "liel_append",
      title: "Add to the graph",
      description: "Create nodes and edges in one commit. It always creates.",
      effect: "add",
      input: { nodes: text("A JSON array of {ref?, labels, props?}"), edges, session },
      run(args) {
        const written = run("append", args);
        return {
          created_nodes: written.created.map(showNode),
          created_edges: written.edges.map(showEdge),
          ref_map: written.refs,
        };
      },
    }),
    defineLielTool({
      name: "liel_merge",
      title: "Update or add in the graph",
      description:
        "Update the nodes that id or match names, create the rest, and add the edges that are missing, in one commit. A new node gets props alone, so repeat the match values there.",
      effect: "change",
      input: { nodes: text("A JSON array of {ref?, id?, match?, labels, props?}"), edges, session },
      run(args) {
        const written = run("merge", args);
        return {
          created_nodes: written.created.map(showNode),
          merged_nodes: written.merged.map(showNode),
          merged_edges: written.edges.map(showEdge),
          ref_map: written.refs,
        };
      },
    }),
  ];
}
