// liel's tools that write.

import { isPlainObject } from "../../graph/encoder.js";
import { flatEdge } from "../../graph/flat.js";
import type { GraphEdge, GraphNode } from "../../graph/types.js";
import { clipRecord, flatClipped, type ServedGraph } from "../graph/read.js";
import { Refusal } from "../graph/refusal.js";
import { type Entry, type WriteMode, type Written, write } from "../graph/write.js";
import type { Tool } from "../tool.js";
import { defineLielTool, lielWindow, parseParameter, text } from "./tool.js";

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

/** liel names the results of its two tools differently. */
const REPORTS = {
  append: ({ created, edges }: Written): object => ({
    created_nodes: created.map(showNode),
    created_edges: edges.map(showEdge),
  }),
  merge: ({ created, merged, edges }: Written): object => ({
    created_nodes: created.map(showNode),
    merged_nodes: merged.map(showNode),
    merged_edges: edges.map(showEdge),
  }),
};

/** `liel_append` and `liel_merge`. */
export function lielWriteTools({ graph }: ServedGraph): Tool[] {
  const writer = (mode: WriteMode, nodeFields: string) => ({
    name: `liel_${mode}`,
    input: {
      nodes: text(`A JSON array of {${nodeFields}}`),
      edges: text(
        "A JSON array of {from, to, label, props?}, where an end is a node's id or a ref",
      ),
      session: text("Accepted and ignored"),
    },
    run({ nodes, edges }: { nodes?: string; edges?: string }): object {
      const written = write(graph, mode, entriesOf(nodes, "nodes"), entriesOf(edges, "edges"));
      return { ...REPORTS[mode](written), ref_map: written.refs };
    },
  });
  return [
    defineLielTool({
      ...writer("append", "ref?, labels, props?"),
      title: "Add to the graph",
      description: "Create nodes and edges in one commit. It always creates.",
      effect: "add",
    }),
    defineLielTool({
      ...writer("merge", "ref?, id?, match?, labels, props?"),
      title: "Update or add in the graph",
      description:
        "Update the nodes that id or match names, create the rest, and add the edges that are missing, in one commit. A new node gets props alone, so repeat the match values there.",
      effect: "change",
    }),
  ];
}
