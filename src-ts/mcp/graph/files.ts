// What the graph tools report of files, one page at a time.

import { diffFiles, previewMergeFiles } from "../../graph/files/compare.js";
import { displayPath, readGraph, readIdentityRules } from "../../graph/files/input.js";
import type { Graph } from "../../graph/graph.js";
import type { GraphQuery } from "../../graph/query.js";
import type { IdentityOptions, IdentityRules } from "../../graph/reports/identity.js";
import { byCodePoint } from "../../graph/text-order.js";
import type { EdgeStrategy, GraphEdge, GraphNode, NodeConflictPolicy } from "../../graph/types.js";
import { invalid } from "../../options.js";
import { clipText, type List, mapped, pageOf, type Window } from "../budget.js";
import { fileBeside } from "./folder.js";
import { clipRecord, type ServedGraph } from "./read.js";

/** Two files, and how to tell that two of their nodes are the same one. */
export interface Comparison {
  left: string;
  right: string;
  nodeKey?: string[];
  identityRules?: IdentityRules;
  identityRulesPath?: string;
}

function filesOf({ path }: ServedGraph, given: Comparison): [string, string, IdentityOptions] {
  const { nodeKey, identityRulesPath: rulesPath } = given;
  if (rulesPath && given.identityRules) {
    throw invalid("Give identity rules or their path, not both.");
  }
  const identityRules = rulesPath
    ? readIdentityRules(fileBeside(path, rulesPath))
    : given.identityRules;
  return [fileBeside(path, given.left), fileBeside(path, given.right), { nodeKey, identityRules }];
}

/** The `diff` report. */
export function diff(served: ServedGraph, given: Comparison, window: Window) {
  const { nodes, edges, ...whole } = diffFiles(...filesOf(served, given));
  const shown = (list: (number | string)[]) =>
    mapped(list, (item) => (typeof item === "string" ? clipText(item, window.tokens / 4) : item));
  const lists = {
    nodesAdded: shown(nodes.added),
    nodesRemoved: shown(nodes.removed),
    nodesChanged: shown(nodes.changed),
    edgesAdded: shown(edges.added),
    edgesRemoved: shown(edges.removed),
    edgesChanged: shown(edges.changed),
  };
  return pageOf(lists, window, (page) => ({
    changed: whole.changed,
    left: { ...whole.left, path: displayPath(given.left) },
    right: { ...whole.right, path: displayPath(given.right) },
    nodes: {
      ...nodes,
      added: page.nodesAdded,
      removed: page.nodesRemoved,
      changed: page.nodesChanged,
    },
    edges: {
      ...edges,
      added: page.edgesAdded,
      removed: page.edgesRemoved,
      changed: page.edgesChanged,
    },
  }));
}

/** A merge to preview. `output` is only echoed. */
export interface MergePlan extends Comparison {
  output?: string;
  edgeStrategy?: EdgeStrategy;
  onNodeConflict?: NodeConflictPolicy;
}

/** The report of a merge's dry run. What needs a review comes before the maps of ids. */
export function mergePreview(served: ServedGraph, plan: MergePlan, window: Window) {
  const [left, right, identity] = filesOf(served, plan);
  const { output, edgeStrategy, onNodeConflict } = plan;
  const whole = previewMergeFiles(left, right, output, {
    ...identity,
    edgeStrategy,
    onNodeConflict,
  });
  const lists = {
    conflicts: mapped(whole.conflicts, (conflict) => clipRecord(conflict, window)),
    warnings: mapped(whole.warnings, (warning) => clipRecord(warning, window)),
    nodeIds: Object.entries(whole.node_id_map),
    edgeIds: Object.entries(whole.edge_id_map),
  };
  return pageOf(lists, window, ({ conflicts, warnings, nodeIds, edgeIds }) => ({
    ...whole,
    conflicts,
    warnings,
    node_id_map: Object.fromEntries(nodeIds),
    edge_id_map: Object.fromEntries(edgeIds),
  }));
}

/** The manifest of a file, or of the served graph, without the vectors of its memories. */
export function manifest(served: ServedGraph, source: string | undefined, window: Window) {
  if (!source) return manifestOf(served.graph, window);
  return readGraph(fileBeside(served.path, source), (graph) => manifestOf(graph, window));
}

function manifestOf(source: Graph, window: Window) {
  const graph = source.withExactFloats();
  const { nodeCount, edgeCount } = graph.info();
  const lists = {
    nodes: mapped(listOf(graph.nodes(), nodeCount), (node) =>
      clipRecord({ ...node, labels: node.labels.toSorted(byCodePoint) }, window),
    ),
    edges: mapped(listOf(graph.edges(), edgeCount), ({ from, to, ...edge }) =>
      clipRecord({ ...edge, from_node: from, to_node: to }, window),
    ),
  };
  return pageOf(lists, window, (page) => ({
    manifest_version: 1,
    liel_format: "1.0",
    node_count: nodeCount,
    edge_count: edgeCount,
    ...page,
  }));
}

function listOf<Row extends GraphNode | GraphEdge>(
  query: GraphQuery<Row>,
  length: number,
): List<Row> {
  return {
    length,
    slice: (from, to) =>
      query
        .skip(from)
        .limit(to - from)
        .fetch(),
  };
}
