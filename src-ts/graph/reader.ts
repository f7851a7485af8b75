import { mustBe } from "../options.js";
import type { CheckReport } from "../store/memory-store.js";
import { checkCount, checkEdgeLabels, checkRoute } from "./arguments.js";
import type { Connection } from "./connection.js";
import { flatEdge, flatNode } from "./flat.js";
import { type GraphQuery, queryAll } from "./query.js";
import type {
  Degree,
  EdgeRef,
  FlatEdge,
  FlatNode,
  GraphEdge,
  GraphInfo,
  GraphNode,
  NodeRef,
  PropertyIndex,
  Visit,
  WalkOptions,
} from "./types.js";

const connections = new WeakMap<object, Connection>();

/** The connection behind a graph, for the package's own modules. */
export function connectionOf(graph: unknown): Connection {
  const connection = connections.get(graph as object);
  if (connection === undefined) throw mustBe("A graph", "a Graph from Graph.open", graph);
  return connection;
}

/**
 * The calls of a `Graph` that change nothing. Each sees one committed state of the file, or this
 * handle's open transaction, and returns copies.
 */
export class GraphReader {
  readonly #connection: Connection;

  protected constructor(connection: unknown) {
    this.#connection = connection as Connection;
    connections.set(this, this.#connection);
  }

  /** The node, or null if there is none. Given a memory or its id, that memory's node. */
  getNode(node: NodeRef): GraphNode | null {
    const id = this.#connection.findNodeId(node);
    return id === null ? null : this.#connection.one((native) => native.node(id));
  }

  /** The edge, or null if there is none. */
  getEdge(edge: EdgeRef): GraphEdge | null {
    const id = this.#connection.edgeId(edge);
    return this.#connection.one((native) => native.edge(id));
  }

  /** The edges that leave a node, newest first. `NODE_NOT_FOUND`. */
  outEdges(node: NodeRef, label?: string | null): GraphEdge[] {
    const id = this.#connection.nodeId(node);
    const route = { outgoing: checkEdgeLabels(label, "label") };
    return this.#connection.many((native) => native.incidentEdges(id, route));
  }

  /** The edges that enter a node, newest first. `NODE_NOT_FOUND`. */
  inEdges(node: NodeRef, label?: string | null): GraphEdge[] {
    const id = this.#connection.nodeId(node);
    const route = { incoming: checkEdgeLabels(label, "label") };
    return this.#connection.many((native) => native.incidentEdges(id, route));
  }

  /**
   * The node at the other end of each edge, newest edge first. With `direction: "both"` each node
   * comes once. `NODE_NOT_FOUND`.
   */
  neighbors(node: NodeRef, options?: WalkOptions): GraphNode[] {
    const id = this.#connection.nodeId(node);
    const route = checkRoute(options, "neighbors");
    return this.#connection.many((native) => native.neighbors(id, route));
  }

  /** Every other node within `maxDepth` edges, nearest first. `NODE_NOT_FOUND`. */
  bfs(start: NodeRef, maxDepth: number, options?: WalkOptions): Visit[] {
    return this.#walk("bfs", start, maxDepth, options);
  }

  /** The same nodes as `bfs`, depth first, from the oldest edge's branch. `NODE_NOT_FOUND`. */
  dfs(start: NodeRef, maxDepth: number, options?: WalkOptions): Visit[] {
    return this.#walk("dfs", start, maxDepth, options);
  }

  /**
   * The nodes of a path with the fewest edges, both ends included, or null. Among equals the
   * newest edge wins at each step. `NODE_NOT_FOUND` for an unknown start that is not the goal.
   */
  shortestPath(start: NodeRef, goal: NodeRef, options?: WalkOptions): GraphNode[] | null {
    const from = this.#connection.nodeId(start);
    const to = this.#connection.findNodeId(goal) ?? 0;
    const route = checkRoute(options, "shortestPath");
    const path = this.#connection.many<GraphNode>((native) => native.shortestPath(from, to, route));
    return path.length === 0 ? null : path;
  }

  /** Starts a query for nodes: `graph.nodes().label("Person").where({ name: "Ada" }).fetch()`. */
  nodes(): GraphQuery<GraphNode> {
    return queryAll(this.#connection, "nodes");
  }

  /** Starts a query for edges. */
  edges(): GraphQuery<GraphEdge> {
    return queryAll(this.#connection, "edges");
  }

  /** Every node, by rising id. */
  allNodes(): GraphNode[] {
    return this.nodes().fetch();
  }

  /** Every edge, by rising id. */
  allEdges(): GraphEdge[] {
    return this.edges().fetch();
  }

  /** Every node as `{ id, labels, ...properties }`. */
  allNodesAsRecords(): FlatNode[] {
    return this.allNodes().map(flatNode);
  }

  /** Every edge as `{ id, label, from, to, ...properties }`. */
  allEdgesAsRecords(): FlatEdge[] {
    return this.allEdges().map(flatEdge);
  }

  /** Flat records of the edges with both ends among the nodes, by rising id. */
  edgesBetween(nodes: Iterable<NodeRef>): FlatEdge[] {
    if (typeof nodes !== "object" || typeof nodes?.[Symbol.iterator] !== "function") {
      throw mustBe("nodes", "an array or a Set", nodes);
    }
    const ids = Array.from(nodes, (node) => this.#connection.findNodeId(node) ?? 0);
    return this.#connection.many<GraphEdge>((native) => native.edgesBetween(ids)).map(flatEdge);
  }

  /** How many nodes there are, memories included. */
  nodeCount(): number {
    return this.info().nodeCount;
  }

  /** How many edges there are. */
  edgeCount(): number {
    return this.info().edgeCount;
  }

  /** The degrees of each node that has an edge, by its id. */
  degreeStats(): Map<number, Degree> {
    const rows = this.#connection.call((native) => native.degrees());
    const degrees = new Map<number, Degree>();
    for (let i = 0; i < rows.length; i += 3) {
      degrees.set(rows[i] as number, { out: rows[i + 1] as number, in: rows[i + 2] as number });
    }
    return degrees;
  }

  /** How many nodes have each label. It reads no edge and no memory. */
  nodeLabels(): Map<string, number> {
    const counts = this.#connection.one<Record<string, number>>((native) => native.nodeLabels());
    return new Map(Object.entries(counts));
  }

  /** The id of the memory that a node is, or null if it is none. */
  memoryId(node: NodeRef): string | null {
    const id = this.#connection.findNodeId(node);
    return id === null ? null : this.#connection.call((native) => native.memoryOfNode(id));
  }

  /** The indexes that `createIndex` has made. */
  indexes(): PropertyIndex[] {
    return this.#connection.one((native) => native.indexes());
  }

  /** The numbers of nodes and edges, and the size of the file. */
  info(): GraphInfo {
    return { version: "1.0", ...this.#connection.one<Omit<GraphInfo, "version">>((n) => n.info()) };
  }

  /** Reads the whole file and verifies its checksums, edge lists and indexes. */
  check(): CheckReport {
    const problems = this.#connection.call((native) => native.check());
    return { ok: problems.length === 0, problems };
  }

  #walk(order: "bfs" | "dfs", start: NodeRef, maxDepth: number, options?: WalkOptions): Visit[] {
    const id = this.#connection.nodeId(start);
    const depth = checkCount(maxDepth, "maxDepth");
    const route = checkRoute(options, order);
    const cells = this.#connection.many((native) => native.walk(id, depth, route, order === "dfs"));
    const visits: Visit[] = [];
    for (let at = 0; at < cells.length; at += 4) {
      const node = { id: cells[at + 1], labels: cells[at + 2], properties: cells[at + 3] };
      visits.push({ node, depth: cells[at] } as Visit);
    }
    return visits;
  }
}
