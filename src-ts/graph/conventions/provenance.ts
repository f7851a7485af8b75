// Records what backs a claim, with the conventional labels, edges and properties, and reads it back.

import { LociError } from "../../errors.js";
import { arrayOf, checkOptions, numberIn, optional } from "../../options.js";
import { checkCount } from "../arguments.js";
import { MAX_ID } from "../connection.js";
import type { GraphEditor } from "../editor.js";
import { checkText } from "../encoder.js";
import { connectionOf, type GraphReader } from "../reader.js";
import type { GraphEdge, GraphNode, GraphProperties, NodeRef } from "../types.js";
import { combine, findNode, now } from "./shared.js";
import { checkInstant, draftSource, type SourceInput } from "./source.js";

export type { SourceInput };

/** How a node came to be. */
export interface DerivationOptions {
  /** Such as `"manual"`, `"parser"` or `"llm_extract"`. */
  method?: string;
  /** From 0 to 1. */
  confidence?: number;
  properties?: GraphProperties;
}

/** What `recordClaim` stores with a claim. */
export interface ClaimOptions extends DerivationOptions {
  /** What it was taken from. It is `DERIVED_FROM` each, and each `SUPPORTS` it. */
  sources?: readonly NodeRef[];
  /** Further evidence for it. */
  supportedBy?: readonly NodeRef[];
  contradictedBy?: readonly NodeRef[];
  /** The actor or tool that made it. */
  createdBy?: NodeRef;
  /** The present by default. */
  observedAt?: Date | string;
}

/** A node that something rests on. */
export interface Evidence {
  node: GraphNode;
  /** The edge by which it was first reached. Its label tells support from contradiction. */
  edge: GraphEdge;
  /** 1 for direct evidence. */
  depth: number;
}

/** The edges that lead from a node to what it rests on. */
export const TOWARD_EVIDENCE = {
  outgoing: ["DERIVED_FROM", "OBSERVED_IN", "DECIDED_IN", "CITES"],
  incoming: ["SUPPORTS", "CONTRADICTS"],
};

const DERIVATION_OPTIONS = ["method", "confidence", "properties"] as const;
const CLAIM_OPTIONS = [
  ...DERIVATION_OPTIONS,
  "sources",
  "supportedBy",
  "contradictedBy",
  "createdBy",
  "observedAt",
] as const;

/** See `Graph.recordSource`. */
export function recordSource(graph: GraphEditor, source: SourceInput): number {
  const { location, properties } = draftSource(source);
  return connectionOf(graph).atomically(
    () => findNode(graph, "Source", location) ?? graph.addNode(["Source"], properties).id,
  );
}

/** See `Graph.recordClaim`. */
export function recordClaim(graph: GraphEditor, text: string, options?: ClaimOptions): number {
  const given = checkOptions(options, CLAIM_OPTIONS, "recordClaim");
  const properties = combine(derivationProperties(given), {
    text: checkText(text, "text"),
    observed_at: optional(given.observedAt, "observedAt", checkInstant) ?? now(),
  });
  const connection = connectionOf(graph);
  const existing = (node: unknown): number => {
    const id = connection.nodeId(node);
    if (graph.getNode(id) === null) {
      throw new LociError("NODE_NOT_FOUND", `Node ${id} does not exist.`);
    }
    return id;
  };
  return connection.atomically(() => {
    const nodes = (name: keyof ClaimOptions): number[] =>
      optional(given[name], name, arrayOf(existing)) ?? [];
    const sources = new Set(nodes("sources"));
    const supporters = new Set([...sources, ...nodes("supportedBy")]);
    const opponents = new Set(nodes("contradictedBy"));
    const creator = optional(given.createdBy, "createdBy", existing);

    const { id } = graph.addNode(["Claim"], properties);
    for (const source of sources) graph.addEdge(id, "DERIVED_FROM", source);
    for (const supporter of supporters) graph.addEdge(supporter, "SUPPORTS", id);
    for (const opponent of opponents) graph.addEdge(opponent, "CONTRADICTS", id);
    if (creator !== undefined) graph.addEdge(id, "CREATED_BY", creator);
    return id;
  });
}

/** See `Graph.recordDerivation`. */
export function recordDerivation(
  graph: GraphEditor,
  derived: NodeRef,
  from: NodeRef,
  how?: DerivationOptions,
): number {
  const given = checkOptions(how, DERIVATION_OPTIONS, "recordDerivation");
  return graph.mergeEdge(derived, "DERIVED_FROM", from, derivationProperties(given)).id;
}

/** See `Graph.evidence`. */
export function evidence(graph: GraphReader, subject: NodeRef, options?: unknown): Evidence[] {
  const given = checkOptions(options, ["maxDepth"], "evidence");
  const depth = optional(given.maxDepth, "maxDepth", checkCount) ?? MAX_ID;
  const connection = connectionOf(graph);
  const id = connection.nodeId(subject);
  return connection.many((native) => native.tree(id, depth, TOWARD_EVIDENCE));
}

function derivationProperties(
  given: Partial<Record<keyof DerivationOptions, unknown>>,
): GraphProperties {
  return combine(given.properties, {
    method: optional(given.method, "method", checkText),
    confidence: optional(given.confidence, "confidence", numberIn(0, 1)),
  });
}
