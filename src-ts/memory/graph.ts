// The graph of a database's file.

import { type Graph, graphOf } from "../graph/graph.js";
import { graphNeedsFile } from "../graph/open.js";
import { loadAddon } from "../native/addon.js";
import { FileStore } from "../store/file/index.js";
import type { MemoryStore } from "../store/memory-store.js";
import { type MemoryContext, requireWholeDatabase } from "./context.js";

const graphs = new WeakMap<MemoryStore, Graph>();

/** The graph that shares the store's handle, or null if the store is not a file. */
export function findGraph(store: MemoryStore): Graph | null {
  if (!(store instanceof FileStore)) return null;
  const graph = graphs.get(store) ?? graphOf(loadAddon().graphOf(store.handle));
  graphs.set(store, graph);
  return graph;
}

/** See `LociDB.graph`. */
export function requireGraph(context: MemoryContext): Graph {
  requireWholeDatabase(context, "graph");
  const graph = findGraph(context.store);
  if (graph === null) throw graphNeedsFile();
  return graph;
}
