import { LociError } from "../errors.js";
import { checkOptions, invalid, isRecord, mustBe, optional } from "../options.js";
import { checkMergeRules, checkSomeTexts, checkTexts } from "./arguments.js";
import { checkText, Encoder } from "./encoder.js";
import { connectionOf, GraphReader } from "./reader.js";
import type { MergeOutcome } from "./reports/merge.js";
import type {
  EdgeRef,
  GraphEdge,
  GraphNode,
  GraphProperties,
  MergeOptions,
  MergeResult,
  NewEdge,
  NewNode,
  NodeRef,
} from "./types.js";

/**
 * The calls of a `Graph` that write. Outside a transaction each commits at once. One that fails
 * has changed nothing. The nodes of memories, persona entries and traces are changed through the
 * memory API alone.
 */
export class GraphEditor extends GraphReader {
  readonly #connection = connectionOf(this);

  /** Adds a node and returns it. */
  addNode(labels: readonly string[] = [], properties?: GraphProperties): GraphNode {
    const record = new Encoder().labels(labels).properties(properties).finish();
    return this.#connection.one((native) => native.addNode(record));
  }

  /** Adds an edge and returns it. `NODE_NOT_FOUND` unless both ends exist. */
  addEdge(from: NodeRef, label: string, to: NodeRef, properties?: GraphProperties): GraphEdge {
    const record = this.#encodeEdge(new Encoder(), { from, label, to, properties }).finish();
    return this.#connection.one((native) => native.addEdge(record, false));
  }

  /** The newest edge with these ends, this label and exactly these properties, or a new one. */
  mergeEdge(from: NodeRef, label: string, to: NodeRef, properties?: GraphProperties): GraphEdge {
    const record = this.#encodeEdge(new Encoder(), { from, label, to, properties }).finish();
    return this.#connection.one((native) => native.addEdge(record, true));
  }

  /** Adds all of the nodes or none, and returns their ids in order. */
  addNodes(nodes: Iterable<NewNode>): number[] {
    return this.#addMany("addNodes", nodes, ["labels", "properties"], (encoder, node) =>
      encoder.labels(node.labels ?? []).properties(node.properties),
    );
  }

  /** Adds all of the edges or none, and returns their ids in order. `NODE_NOT_FOUND`. */
  addEdges(edges: Iterable<NewEdge>): number[] {
    return this.#addMany(
      "addEdges",
      edges,
      ["from", "label", "to", "properties"],
      (encoder, edge) => this.#encodeEdge(encoder, edge),
    );
  }

  /** Replaces the properties given, each one whole, and keeps the others. `NODE_NOT_FOUND`. */
  updateNode(node: NodeRef, properties: GraphProperties): void {
    this.#changeNode(node, properties, []);
  }

  /** Replaces the properties given, each one whole, and keeps the others. `EDGE_NOT_FOUND`. */
  updateEdge(edge: EdgeRef, properties: GraphProperties): void {
    this.#changeEdge(edge, properties, []);
  }

  /** Removes those of the named properties that the node has. `NODE_NOT_FOUND`. */
  removeNodeProperties(node: NodeRef, names: readonly string[]): void {
    this.#changeNode(node, {}, checkTexts(names, "names"));
  }

  /** Removes those of the named properties that the edge has. `EDGE_NOT_FOUND`. */
  removeEdgeProperties(edge: EdgeRef, names: readonly string[]): void {
    this.#changeEdge(edge, {}, checkTexts(names, "names"));
  }

  /** Replaces a node's labels. `NODE_NOT_FOUND`. */
  setLabels(node: NodeRef, labels: readonly string[]): void {
    this.#changeNode(node, {}, [], checkTexts(labels, "labels"));
  }

  /** Deletes a node and all of its edges. `NODE_NOT_FOUND`. */
  deleteNode(node: NodeRef): void {
    const id = this.#connection.nodeId(node);
    this.#connection.call((native) => native.deleteNode(id));
  }

  /** Deletes an edge. `EDGE_NOT_FOUND`. */
  deleteEdge(edge: EdgeRef): void {
    const id = this.#connection.edgeId(edge);
    this.#connection.call((native) => native.deleteEdge(id));
  }

  /** Makes `nodes().label(label).where({ [property]: … })` a lookup. Repeating it is harmless. */
  createIndex(label: string, property: string): void {
    const names = [checkText(label, "label"), checkText(property, "property")] as const;
    this.#connection.call((native) => native.createIndex(...names));
  }

  /** Removes an index, if there is one. */
  dropIndex(label: string, property: string): void {
    const names = [checkText(label, "label"), checkText(property, "property")] as const;
    this.#connection.call((native) => native.dropIndex(...names));
  }

  /**
   * Copies another graph into this one, all of it or nothing. With `nodeKey`, a node is reused if
   * one with equal values exists. `MERGE` if a source node lacks one of those properties.
   */
  mergeFrom(other: GraphReader, options?: MergeOptions): MergeResult {
    const source = connectionOf(other).native;
    if (source === this.#connection.native) throw invalid("A graph cannot be merged into itself.");
    const given = checkOptions(options, ["nodeKey", "edgeStrategy", "onNodeConflict"], "mergeFrom");
    const identity = { keys: optional(given.nodeKey, "nodeKey", checkSomeTexts) };
    const merge = { ...checkMergeRules(given), identity, review: false, dryRun: false };
    const outcome = this.#connection.one<MergeOutcome>((native) => native.merge(source, merge));
    const toMap = (ids: Record<string, number>): Map<number, number> =>
      new Map(Object.entries(ids).map(([from, to]) => [Number(from), to]));
    return {
      nodesCreated: outcome.nodes_created,
      nodesReused: outcome.nodes_reused,
      edgesCreated: outcome.edges_created,
      edgesReused: outcome.edges_reused,
      nodeIdMap: toMap(outcome.node_id_map),
      edgeIdMap: toMap(outcome.edge_id_map),
    };
  }

  /**
   * Runs `work` in a transaction and returns its result: commits if it returns, and rolls back if
   * it throws. `TRANSACTION` if one is already open, or if `work` is asynchronous.
   */
  transaction<Result>(work: () => Result): Result {
    return this.#connection.transaction(work);
  }

  /** Opens a transaction, which keeps other writers waiting. `TRANSACTION` if one is open. */
  begin(): void {
    this.#connection.call((native) => native.begin());
  }

  /** Makes the writes since `begin` durable. With no transaction open it does nothing. */
  commit(): void {
    this.#connection.end("commit");
  }

  /** Undoes the writes since `begin`. With no transaction open it does nothing. */
  rollback(): void {
    this.#connection.end("rollback");
  }

  /** Empties the file, memories included. Ids start again from 1. */
  clear(): void {
    this.#connection.call((native) => native.clear());
  }

  /** Rewrites the file without its dead space. Ids stay. `TRANSACTION` if one is open. */
  vacuum(): void {
    this.#connection.call((native) => native.vacuum());
  }

  /** Rebuilds every edge list and degree from the edges. `CORRUPTED_FILE` if one has lost an end. */
  repairAdjacency(): { nodesRewritten: number; edgesRelinked: number } {
    return this.#connection.one((native) => native.repairAdjacency());
  }

  #changeNode(node: NodeRef, set: GraphProperties, remove: string[], labels?: string[]): void {
    const id = this.#connection.nodeId(node);
    const values = new Encoder().properties(set).finish();
    this.#connection.call((native) => native.updateNode(id, values, remove, labels));
  }

  #changeEdge(edge: EdgeRef, set: GraphProperties, remove: string[]): void {
    const id = this.#connection.edgeId(edge);
    const values = new Encoder().properties(set).finish();
    this.#connection.call((native) => native.updateEdge(id, values, remove));
  }

  #encodeEdge(encoder: Encoder, { from, label, to, properties }: NewEdge): Encoder {
    encoder.u32(this.#connection.nodeId(from)).u32(this.#connection.nodeId(to));
    return encoder.label(label).properties(properties);
  }

  #addMany<Item>(
    call: "addNodes" | "addEdges",
    items: Iterable<Item>,
    fields: readonly string[],
    encode: (encoder: Encoder, item: Item) => void,
  ): number[] {
    if (typeof items !== "object" || typeof items?.[Symbol.iterator] !== "function") {
      throw mustBe(`The argument of ${call}`, "an array", items);
    }
    const encoder = new Encoder();
    let count = 0;
    for (const item of items) {
      try {
        if (!isRecord(item)) throw mustBe("It", "an object", item);
        checkOptions(item, fields, "It");
        encode(encoder, item);
      } catch (cause) {
        if (!(cause instanceof LociError)) throw cause;
        throw new LociError(cause.code, `Item ${count} of ${call}: ${cause.message}`, { cause });
      }
      count++;
    }
    const first = this.#connection.call((native) => native[call](encoder.finish()));
    const ids = new Array<number>(count);
    for (let i = 0; i < count; i++) ids[i] = first + i;
    return ids;
  }
}
