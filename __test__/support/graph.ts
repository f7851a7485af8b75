// Graphs for tests, and liel's fixtures.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { expect, onTestFinished } from "vitest";
import { LociError } from "../../src-ts/errors.js";
import { writeGraph } from "../../src-ts/graph/files/output.js";
import { Graph } from "../../src-ts/graph/graph.js";
import type { GraphOptions } from "../../src-ts/graph/types.js";
import { tempFolder } from "./temp.js";

/** The folder of what liel 0.8.0 wrote. */
export const LIEL_FIXTURES = fileURLToPath(new URL("../fixtures/liel/", import.meta.url));

/** Opens a graph for the running test, at whose end it is checked and closed. */
export function openGraph(path = ":memory:", options?: GraphOptions): Graph {
  const graph = Graph.open(path, options);
  onTestFinished(() => {
    try {
      if (codeOf(() => graph.nodeCount()) !== "CLOSED") expect(graph.check().problems).toEqual([]);
    } finally {
      graph.close();
    }
  });
  return graph;
}

/** A new file, in a folder of its own, that holds what `fill` writes. */
export function graphFile(fill: (graph: Graph) => unknown, name = "graph.loci"): string {
  const output = join(tempFolder(), name);
  writeGraph({ output }, [], fill);
  return output;
}

/** Unpacks one of liel's database files into a folder of its own. */
export function lielFile(name: string): string {
  const path = join(tempFolder(), `${name}.liel`);
  writeFileSync(path, gunzipSync(readFileSync(join(LIEL_FIXTURES, `${name}.liel.gz`))));
  return path;
}

/** The text of a fixture. */
export function lielText(name: string): string {
  return readFileSync(join(LIEL_FIXTURES, name), "utf8");
}

/** The code of the `LociError` that a call throws, or undefined if it returns. */
export function codeOf(call: () => unknown): string | undefined {
  try {
    call();
    return undefined;
  } catch (error) {
    if (error instanceof LociError) return error.code;
    throw error;
  }
}

/** The ids of records. */
export function ids(records: readonly { id: number }[] | null): number[] | null {
  return records?.map((record) => record.id) ?? null;
}

/** Adds `count` bare nodes and the edges between them, which are labelled `R` unless they say. */
export function wire(graph: Graph, count: number, edges: [number, number, string?][]): Graph {
  graph.addNodes(Array.from({ length: count }, () => ({})));
  graph.addEdges(edges.map(([from, to, label = "R"]) => ({ from, to, label })));
  return graph;
}
