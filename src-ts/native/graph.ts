// The addon's graph calls. Values go in packed by `graph/encoder.ts`, and come out as tagged JSON.

import type { NativeHandle } from "./handle.js";

/** The labels followed each way: absent for none, and empty for all. */
export interface NativeRoute {
  outgoing?: readonly string[];
  incoming?: readonly string[];
}

export interface NativeQuery {
  edges: boolean;
  /** Any of them; empty for no condition. */
  labels: readonly string[];
  /** Property maps, one after another, all of whose values must be equal. */
  equal: Uint8Array;
  /** Only ids above this one. */
  after: number;
  skip: number;
  limit: number;
}

/** At most one of the two. */
export interface NativeIdentity {
  keys?: readonly string[];
  rules?: { label: string; keys: readonly string[] }[];
}

export interface NativeMerge {
  identity: NativeIdentity;
  idempotentEdges: boolean;
  policy: string;
  /** Whether to look for conflicts and warnings first, and merge only if there is no conflict. */
  review: boolean;
  dryRun: boolean;
}

/** One JSON array in several parts, since a string has a greatest length. */
export type Rows = string[];

/** The graph of one handle. */
export interface NativeGraph {
  begin(): void;
  commit(): void;
  rollback(): void;
  inTransaction(): boolean;
  close(): void;

  /** Labels and properties for each node. Gives the first id; the others follow it. */
  addNodes(records: Uint8Array): number;
  /** From, to, label and properties for each edge. Gives the first id. */
  addEdges(records: Uint8Array): number;
  addNode(record: Uint8Array): string;
  addEdge(record: Uint8Array, reuseEqual: boolean): string;
  updateNode(id: number, set: Uint8Array, remove: readonly string[], labels?: string[]): void;
  updateEdge(id: number, set: Uint8Array, remove: readonly string[]): void;
  deleteNode(id: number): void;
  deleteEdge(id: number): void;
  createIndex(label: string, property: string): void;
  dropIndex(label: string, property: string): void;
  clear(): void;
  repairAdjacency(): string;
  vacuum(): void;

  node(id: number): string;
  edge(id: number): string;
  nodeByUid(uid: string): number | null;
  uidOfNode(id: number): string;
  incidentEdges(node: number, route: NativeRoute): Rows;
  edgesBetween(nodes: number[]): Rows;
  neighbors(node: number, route: NativeRoute): Rows;
  /** Four rows for each node: its depth, id, labels and properties. */
  walk(start: number, depth: number, route: NativeRoute, depthFirst: boolean): Rows;
  /** Breadth first, with the edge that led to each node. */
  tree(start: number, depth: number, route: NativeRoute): Rows;
  /** Empty if there is no path. */
  shortestPath(start: number, goal: number, route: NativeRoute): Rows;
  fetch(query: NativeQuery): Rows;
  count(query: NativeQuery): number;
  /** Id, out degree and in degree for each node that has an edge. */
  degrees(): Uint32Array;
  indexes(): string;
  info(): string;
  labelCounts(): string;
  nodeLabels(): string;
  memoryOfNode(id: number): string | null;
  check(): string[];

  /** Its report lacks `changed`. */
  diff(right: NativeGraph, identity: NativeIdentity): string;
  merge(source: NativeGraph, options: NativeMerge): string;
  /** Copies the source's nodes that have any of the labels, and the edges between them. */
  pack(source: NativeGraph, labels: readonly string[]): string;
  /** Fills an empty graph from an export. */
  importJson(json: Uint8Array): string;
  exportJson(manifest: boolean): Buffer;
  saveAsLoci(path: string): void;
  saveAsLiel(path: string): void;
}

/** The addon's exports that concern graphs. */
export interface GraphAddon {
  isLielFile(path: string): boolean;
  /** Takes a path and the file store's options, as JSON. */
  openGraph(request: string): NativeGraph;
  graphOf(handle: NativeHandle): NativeGraph;
  /** Loads a liel file into memory. `refusal` is the message for a write. */
  openLielFile(path: string, refusal: string): NativeGraph;
  parseExactJson(json: Uint8Array): string;
  formatExactJson(value: Uint8Array, indented: boolean): string;
  repr(value: Uint8Array): string;
}
