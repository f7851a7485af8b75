import type { NativeGraph } from "../native/graph.js";
import { Connection } from "./connection.js";
import * as coding from "./conventions/coding.js";
import * as events from "./conventions/events.js";
import * as provenance from "./conventions/provenance.js";
import { GraphEditor } from "./editor.js";
import { openNativeGraph } from "./open.js";
import { connectionOf } from "./reader.js";
import type { GraphOptions, GraphProperties, NodeRef } from "./types.js";

let construct: (connection: Connection) => Graph;

/** The `Graph` of a handle that is already open. */
export function graphOf(native: NativeGraph): Graph {
  return construct(Connection.to(native));
}

/**
 * A property graph in one file. Every call is synchronous.
 *
 * ```ts
 * const graph = Graph.open("team.loci");
 * const ada = graph.addNode(["Person"], { name: "Ada" });
 * graph.addEdge(ada, "OWNS", graph.addNode(["Project"], { name: "Atlas" }));
 * graph.neighbors(ada);
 * graph.close();
 * ```
 */
export class Graph extends GraphEditor {
  static {
    construct = (connection) => new Graph(connection);
  }

  /**
   * Opens a `.loci` file, making it (but not its folder) if it is missing, or `":memory:"`. One of
   * liel's files is read as it is now, and a write to it is `READ_ONLY`.
   */
  static open(path: string, options?: GraphOptions): Graph {
    return graphOf(openNativeGraph(path, options));
  }

  /** Rolls back an open transaction and lets go of the file. Closing again is harmless. */
  close(): void {
    connectionOf(this).call((native) => native.close());
  }

  /** Closes the graph at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  /**
   * The same graph, read so that a stored `1.0` comes back as a `Float` and not as the number 1.
   * Use it to copy or print values without turning a float into an integer.
   */
  withExactFloats(): Graph {
    return new Graph(connectionOf(this).withExactFloats());
  }

  /** The id of the first `Actor` with this key, which is made if there is none. */
  ensureActor(key: string, options?: events.ActorOptions): number {
    return events.ensureActor(this, key, options);
  }

  /** Adds an `Event` linked to its author, its cause and its sources, and returns its node's id. */
  appendEvent(event: events.NewEvent): number {
    return events.appendEvent(this, event);
  }

  /** The properties of every `Event`, by `timestamp` and then `event_id`. */
  listEvents(): GraphProperties[] {
    return events.listEvents(this);
  }

  /** The id of the `File` with this path, which is made with `properties` if there is none. */
  recordFile(path: string, properties?: GraphProperties): number {
    return coding.recordFile(this, path, properties);
  }

  /** The id of the `File` with this path, or null. */
  findFileNodeId(path: string): number | null {
    return coding.findFileNodeId(this, path);
  }

  /** Adds a `Decision` and returns its id. */
  recordDecision(title: string, properties?: GraphProperties): number {
    return coding.recordDecision(this, title, properties);
  }

  /** Adds a `Task` whose `task_kind` is `"bug"` and returns its id. */
  recordBug(title: string, properties?: GraphProperties): number {
    return coding.recordBug(this, title, properties);
  }

  /** Adds an edge and returns its id. */
  link(from: NodeRef, label: string, to: NodeRef, properties?: GraphProperties): number {
    return this.addEdge(from, label, to, properties).id;
  }

  /** The id of the `Source` at a URL, a path or an id in another system, made if there is none. */
  recordSource(source: provenance.SourceInput): number {
    return provenance.recordSource(this, source);
  }

  /** Adds a `Claim` with edges to its evidence, and returns its id. */
  recordClaim(text: string, options?: provenance.ClaimOptions): number {
    return provenance.recordClaim(this, text, options);
  }

  /** Records with a `DERIVED_FROM` edge that one node was made from another. Returns its id. */
  recordDerivation(derived: NodeRef, from: NodeRef, how?: provenance.DerivationOptions): number {
    return provenance.recordDerivation(this, derived, from, how);
  }

  /** What a claim, a decision or a memory rests on, and what that rests on, nearest first. */
  evidence(subject: NodeRef, options?: { maxDepth?: number }): provenance.Evidence[] {
    return provenance.evidence(this, subject, options);
  }
}
