// The five-item provenance checklist.

import { TOWARD_EVIDENCE } from "../conventions/provenance.js";
import type { GraphReader } from "../reader.js";
import type { GraphNode } from "../types.js";
import { nodeTitle } from "./titles.js";

/** The items of the checklist, in its order. */
export type ProvenanceRule = "location" | "derivation" | "support" | "time" | "external_id";

/** One way in which one node falls short. */
export interface ProvenanceProblem {
  nodeId: number;
  labels: string[];
  title: string;
  rule: ProvenanceRule;
  message: string;
}

/** The verdict of `checkProvenance`. */
export interface ProvenanceReport {
  ok: boolean;
  /** How many nodes were looked at: all of them. */
  checked: number;
  /** By rising node id. */
  problems: ProvenanceProblem[];
}

/** The labels of the edges that lead from a node to its evidence. */
type Grounds = ReadonlySet<string>;

const RULES: Record<ProvenanceRule, (node: GraphNode, grounds: Grounds) => string | false> = {
  location: (node) => is(node, "Source") && !has(node, "url", "path") && "has no url or path",
  derivation: (node, grounds) =>
    isDerived(node) && !grounds.has("DERIVED_FROM") && "has no outgoing DERIVED_FROM edge",
  support: (node, grounds) =>
    is(node, "Claim", "Decision") &&
    !TOWARD_EVIDENCE.incoming.some((label) => grounds.has(label)) &&
    "has no incoming SUPPORTS or CONTRADICTS edge",
  // What rests on evidence is dated by it, and undated evidence is reported in its own name.
  time: (node, grounds) =>
    (isEvidence(node) ||
      (grounds.size === 0 && (is(node, "Claim", "Decision") || isDerived(node)))) &&
    !has(node, "retrieved_at", "observed_at") &&
    "has no retrieved_at or observed_at",
  external_id: (node) =>
    has(node, "system") !== has(node, "external_id") &&
    (has(node, "system") ? "has a system but no external_id" : "has an external_id but no system"),
};

/** Applies the provenance checklist to every node, and names each one that falls short. */
export function checkProvenance(graph: GraphReader): ProvenanceReport {
  const grounds = groundsByNode(graph);
  const none: Grounds = new Set();
  const problems: ProvenanceProblem[] = [];
  const nodes = graph.allNodes();
  for (const node of nodes) {
    for (const rule of Object.keys(RULES) as ProvenanceRule[]) {
      const message = RULES[rule](node, grounds.get(node.id) ?? none);
      if (message === false) continue;
      problems.push({
        nodeId: node.id,
        labels: node.labels,
        title: nodeTitle(node),
        rule,
        message,
      });
    }
  }
  return { ok: problems.length === 0, checked: nodes.length, problems };
}

function groundsByNode(graph: GraphReader): Map<number, Set<string>> {
  const grounds = new Map<number, Set<string>>();
  const { outgoing, incoming } = TOWARD_EVIDENCE;
  const query = [...outgoing, ...incoming].reduce((all, label) => all.label(label), graph.edges());
  for (const { label, from, to } of query.fetch()) {
    const node = outgoing.includes(label) ? from : to;
    grounds.set(node, (grounds.get(node) ?? new Set<string>()).add(label));
  }
  return grounds;
}

function is(node: GraphNode, ...labels: string[]): boolean {
  return labels.some((label) => node.labels.includes(label));
}

function has({ properties }: GraphNode, ...names: string[]): boolean {
  return names.some((name) => (properties[name] ?? "") !== "");
}

function isEvidence(node: GraphNode): boolean {
  return is(node, "Source", "ToolResult");
}

/** A claim, or whatever else says how it was extracted, unless that was by hand. */
function isDerived(node: GraphNode): boolean {
  const { method } = node.properties;
  if (isEvidence(node) || method === "manual") return false;
  // `method` alone could be anything, such as an endpoint's "GET".
  const extracted = method === "parser" || method === "llm_extract";
  return is(node, "Claim") || extracted || (has(node, "method") && has(node, "confidence"));
}
