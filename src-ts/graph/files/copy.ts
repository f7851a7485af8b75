// New graph files made from one input: an export, part of a graph, or all of one.

import { connectionOf } from "../reader.js";
import { byCodePoint } from "../text-order.js";
import { displayPath, parseInput, readGraph, requireFile } from "./input.js";
import { type Destination, writeGraph } from "./output.js";

interface Paths {
  source: string;
  output: string;
}

interface Imported {
  nodes_imported: number;
  edges_imported: number;
  node_id_map: Record<string, number>;
  edge_id_map: Record<string, number>;
}

interface Packed {
  source_nodes: number;
  source_edges: number;
  nodes_packed: number;
  edges_packed: number;
  node_id_map: Record<string, number>;
}

/** Makes a graph file from an export, numbered from 1. */
export function importFile(source: string, destination: Destination): Paths & Imported {
  requireFile(source);
  const imported = writeGraph(destination, [source], (graph) =>
    parseInput(source, (json) => connectionOf(graph).one<Imported>((to) => to.importJson(json))),
  );
  return { ...paths(source, destination), ...imported };
}

/** Makes a graph file of the nodes with any of the labels and the edges between them. */
export function packFile(
  source: string,
  destination: Destination,
  labels: readonly string[],
): Paths & Packed & { include_labels: string[] } {
  const include_labels = [...new Set(labels)].sort(byCodePoint);
  const packed = readGraph(source, (whole) =>
    writeGraph(destination, [source], (part) =>
      connectionOf(part).one<Packed>((to) => to.pack(connectionOf(whole).native, include_labels)),
    ),
  );
  return { ...paths(source, destination), include_labels, ...packed };
}

/** Copies a graph, with its ids, into the format that the output's name selects. */
export function convertFile(
  source: string,
  destination: Destination,
): Paths & { node_count: number; edge_count: number } {
  const { nodeCount, edgeCount } = readGraph(source, (base) =>
    writeGraph(destination, [source], (copy) => copy.info(), { base }),
  );
  return { ...paths(source, destination), node_count: nodeCount, edge_count: edgeCount };
}

function paths(source: string, { output }: Destination): Paths {
  return { source: displayPath(source), output: displayPath(output) };
}
