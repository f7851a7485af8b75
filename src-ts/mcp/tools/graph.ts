// The tools that read and write the served graph.

import { z } from "zod";
import type { GraphProperties } from "../../graph/types.js";
import { windowOf, withCursor } from "../budget.js";
import { find, overview, requireNode, type ServedGraph, trace } from "../graph/read.js";
import { nodesAround, nodesByIds, subgraph } from "../graph/subgraph.js";
import { type Entry, type WriteMode, write } from "../graph/write.js";
import { defineTool, type Tool } from "../tool.js";
import { anyObject, cursorIn, cursorOut, limitIn, texts, truncated } from "./fields.js";

const LIMIT = { find: 20, explore: 50, map: 30 };
const DEPTH = 2;

const counts = z.record(z.string(), z.int());
const ids = z.array(z.int());
const nodeRef = z.union([z.int().min(1), z.string()]).describe("A node's id, or a memory's id");
const node = z.object({ id: z.int(), labels: texts, properties: anyObject, truncated });
const edge = z.object({
  id: z.int(),
  label: z.string(),
  from: z.int(),
  to: z.int(),
  properties: anyObject,
  truncated,
});

const NEW_NODE = {
  ref: z.string().optional().describe("A name by which this call's edges can refer to it"),
  labels: texts.describe("Such as Decision, Task, File or Source"),
  properties: anyObject.optional(),
};
const edgeEnd = nodeRef.describe("A ref from this call, a node's id or a memory's id");
const newEdges = z
  .array(
    z.strictObject({
      from: edgeEnd,
      to: edgeEnd,
      label: z.string().describe("Such as DEPENDS_ON, SUPPORTS or DERIVED_FROM"),
      properties: anyObject.optional(),
    }),
  )
  .optional();

/** The graph's tools that read. */
export function graphReadTools(served: ServedGraph): Tool[] {
  const { graph } = served;
  // A client that turns an id into a string still means the node.
  const nodeOf = (ref: number | string) =>
    requireNode(graph, /^\d{1,10}$/.test(String(ref)) ? Number(ref) : ref);
  return [
    defineTool({
      name: "loci_overview",
      title: "Survey the graph",
      description:
        "The graph's size, its labels and its best connected nodes. Start here to learn what it holds. Memories are nodes labelled Memory.",
      effect: "read",
      input: { cursor: cursorIn },
      output: {
        path: z.string().nullable(),
        fileSize: z.int(),
        nodeCount: z.int(),
        edgeCount: z.int(),
        nodeLabels: counts,
        edgeLabels: counts,
        sampleNodes: z.array(node),
        cursor: cursorOut,
      },
      run: ({ cursor }) => withCursor(overview(served, windowOf(cursor))),
    }),
    defineTool({
      name: "loci_find",
      title: "Find nodes",
      description: "Nodes by label and exact property values, oldest first.",
      effect: "read",
      input: {
        label: z.string().optional(),
        where: anyObject.optional().describe("Values that must all be equal; null matches absence"),
        limit: limitIn(LIMIT.find),
        cursor: cursorIn,
      },
      output: { nodes: z.array(node), cursor: cursorOut },
      run({ label, where, limit, cursor }) {
        const query = { label, where: where as GraphProperties, limit: limit ?? LIMIT.find };
        return withCursor(find(graph, query, windowOf(cursor, limit)));
      },
    }),
    defineTool({
      name: "loci_explore",
      title: "Explore around a node",
      description:
        "A node and those that its edges lead to, nearest first, with the edges among them.",
      effect: "read",
      input: {
        nodeId: nodeRef,
        maxDepth: z.int().min(0).max(4).optional().describe(`Default ${DEPTH}`),
        direction: z.enum(["out", "in", "both"]).optional().describe("Default out"),
        edgeLabel: z.string().optional().describe("Follow only these edges"),
        limit: limitIn(LIMIT.explore),
        cursor: cursorIn,
      },
      output: { center: z.int(), nodes: z.array(node), edges: z.array(edge), cursor: cursorOut },
      run({ nodeId, maxDepth = DEPTH, direction, edgeLabel, limit, cursor }) {
        const center = nodeOf(nodeId);
        const page = subgraph(
          graph,
          {
            first: nodesAround(graph, center, maxDepth, {
              direction,
              edgeLabel: edgeLabel || null,
            }),
            limit: limit ?? LIMIT.explore,
            edgeLabel,
            show: ({ nodes, edges }) => ({ center: center.id, nodes, edges }),
          },
          windowOf(cursor, limit),
        );
        return withCursor(page);
      },
    }),
    defineTool({
      name: "loci_trace",
      title: "Trace a path",
      description:
        "The shortest path along outgoing edges from one node to another, or null, and the other branches at the start. Use it to see why something was decided or what it affects.",
      effect: "read",
      input: {
        from: nodeRef,
        to: nodeRef,
        edgeLabel: z.string().optional().describe("Follow only these edges"),
        cursor: cursorIn,
      },
      output: {
        from_node: z.int(),
        to_node: z.int(),
        edge_label: z.string(),
        path: z.array(anyObject).nullable(),
        path_hop_labels: texts,
        reasoning_branches: z.array(z.object({ edge_label: z.string(), target: anyObject })),
        mermaid: z.string(),
        cursor: cursorOut,
      },
      run({ from, to, edgeLabel, cursor }) {
        const ends = { from: nodeOf(from).id, to: nodeOf(to).id, edgeLabel };
        return withCursor(trace(graph, ends, windowOf(cursor)));
      },
    }),
    defineTool({
      name: "loci_map",
      title: "Draw the graph",
      description: "A Mermaid diagram of some nodes, or of the first ones, to show to the user.",
      effect: "read",
      input: {
        nodeIds: z.array(z.int().min(1)).optional(),
        limit: limitIn(LIMIT.map),
        cursor: cursorIn,
      },
      output: { mermaid: z.string(), cursor: cursorOut },
      run({ nodeIds, limit, cursor }) {
        const chosen = nodeIds?.length ? nodeIds : undefined;
        const page = subgraph(
          graph,
          {
            first: nodesByIds(graph, chosen),
            limit: limit ?? chosen?.length ?? LIMIT.map,
            show: ({ mermaid }) => ({ mermaid }),
          },
          windowOf(cursor, limit),
        );
        return withCursor(page);
      },
    }),
  ];
}

/** The graph's tools that write. */
export function graphWriteTools({ graph }: ServedGraph): Tool[] {
  const output = { createdNodes: ids, mergedNodes: ids, edges: ids, refs: counts };
  const run = (mode: WriteMode, nodes: Entry[] = [], edges: Entry[] = []): object => {
    const written = write(graph, mode, nodes, edges);
    const [createdNodes, mergedNodes, edgeIds] = [
      written.created,
      written.merged,
      written.edges,
    ].map((records) => records.map(({ id }) => id));
    return { createdNodes, mergedNodes, edges: edgeIds, refs: written.refs };
  };
  return [
    defineTool({
      name: "loci_append",
      title: "Add to the graph",
      description:
        "Create nodes and edges in one commit, and get their ids. It always creates: for what may exist already, use loci_merge.",
      effect: "add",
      input: { nodes: z.array(z.strictObject(NEW_NODE)).optional(), edges: newEdges },
      output,
      run: ({ nodes, edges }) => run("append", nodes, edges),
    }),
    defineTool({
      name: "loci_merge",
      title: "Update or add in the graph",
      description:
        "Update or create nodes, and add the edges that are missing, in one commit. Repeating a call adds nothing, if its nodes have id or match.",
      effect: "change",
      input: {
        nodes: z
          .array(
            z.strictObject({
              ...NEW_NODE,
              labels: NEW_NODE.labels.optional(),
              id: z.int().min(1).optional().describe("The node to update"),
              match: anyObject.optional().describe("Values that identify it. A new node gets them"),
            }),
          )
          .optional(),
        edges: newEdges,
      },
      output,
      run({ nodes, edges }) {
        // Unlike liel's, a node made for want of a match can be matched the next time.
        const entries = nodes?.map((entry) =>
          entry.id ? entry : { ...entry, properties: { ...entry.match, ...entry.properties } },
        );
        return run("merge", entries, edges);
      },
    }),
  ];
}
