// The graph's records and options, as callers see them.

import type { Float } from "./float.js";

/**
 * What a property can hold. A whole `number` is stored as an Int64 and any other as a Float64; an
 * Int64 beyond 2^53 comes back as a `bigint`. {@link Float} keeps a whole number a float.
 */
export type GraphValue =
  null | boolean | number | bigint | string | Float | GraphValue[] | GraphProperties;

/** Named values. Any name is allowed, and their order is not kept. */
export interface GraphProperties {
  [name: string]: GraphValue;
}

/** A copy of a node. Its labels keep their order and repeats. */
export interface GraphNode {
  id: number;
  labels: string[];
  properties: GraphProperties;
}

/** A copy of a directed edge. */
export interface GraphEdge {
  id: number;
  label: string;
  from: number;
  to: number;
  properties: GraphProperties;
}

/** A node or its id. A memory or its id stands for that memory's node. */
export type NodeRef = number | string | { readonly id: number | string };

/** An edge or its id. */
export type EdgeRef = number | { readonly id: number };

/** One node of `addNodes`. */
export interface NewNode {
  labels?: readonly string[];
  properties?: GraphProperties;
}

/** One edge of `addEdges`. */
export interface NewEdge {
  from: NodeRef;
  label: string;
  to: NodeRef;
  properties?: GraphProperties;
}

/** A node's properties and fields in one object. A field hides a property of its name. */
export type FlatNode = GraphProperties & Omit<GraphNode, "properties">;

/** An edge's properties and fields in one object. A field hides a property of its name. */
export type FlatEdge = GraphProperties & Omit<GraphEdge, "properties">;

/** Which edges a walk follows. */
export interface WalkOptions {
  /** One label or several. By default, any. */
  edgeLabel?: string | readonly string[] | null;
  /** `"out"` by default. `"both"` takes a node's outgoing edges, then its incoming ones. */
  direction?: "out" | "in" | "both";
}

/** A node that a walk reached, and how many edges it took. */
export interface Visit {
  node: GraphNode;
  depth: number;
}

/** How many edges leave and enter a node. A self-loop counts once each way. */
export interface Degree {
  out: number;
  in: number;
}

/** An index on one property of the nodes with one label. */
export interface PropertyIndex {
  label: string;
  property: string;
}

/** What `Graph.info` reports. */
export interface GraphInfo {
  /** The version of the graph's data model, as liel numbers it. */
  version: "1.0";
  nodeCount: number;
  edgeCount: number;
  /** In bytes. */
  fileSize: number;
}

/** The options of `Graph.open`. */
export interface GraphOptions {
  /** Refuses writes, and a file that does not exist. */
  readOnly?: boolean;
  /** Keeps every other handle out until this one is closed. */
  exclusive?: boolean;
  /** How long to wait for another writer before `BUSY`. 5,000 by default. */
  busyTimeoutMs?: number;
  /** `"full"` (the default): a commit survives power loss. `"normal"`: the latest may be lost. */
  durability?: "full" | "normal";
}

/** `"idempotent"` reuses an edge with the same ends, label and properties. */
export type EdgeStrategy = "append" | "idempotent";

/** What a matched node takes from the source: nothing, every property, or those that it lacks. */
export type NodeConflictPolicy = "keep_dst" | "overwrite_from_src" | "merge_props";

/** The options of `mergeFrom`. */
export interface MergeOptions {
  /** The properties whose values identify a node. Without it, every node is copied. */
  nodeKey?: readonly string[] | null;
  /** `"append"` by default. */
  edgeStrategy?: EdgeStrategy;
  /** `"keep_dst"` by default. */
  onNodeConflict?: NodeConflictPolicy;
}

/** What `mergeFrom` did. The maps lead from the source's ids to this graph's. */
export interface MergeResult {
  nodesCreated: number;
  nodesReused: number;
  edgesCreated: number;
  edgesReused: number;
  nodeIdMap: Map<number, number>;
  edgeIdMap: Map<number, number>;
}
