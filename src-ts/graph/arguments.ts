// Checks the arguments that several graph calls share.

import type { NativeRoute } from "../native/graph.js";
import { arrayOf, checkOptions, integerFrom, invalid, oneOf, optional } from "../options.js";
import { MAX_ID } from "./connection.js";
import { checkText } from "./encoder.js";
import type { EdgeStrategy, MergeOptions, NodeConflictPolicy } from "./types.js";

/** The values of `edgeStrategy`, the default first. */
export const EDGE_STRATEGIES = ["append", "idempotent"] as const satisfies EdgeStrategy[];

/** The values of `onNodeConflict`, the default first. */
export const NODE_CONFLICT_POLICIES = [
  "keep_dst",
  "overwrite_from_src",
  "merge_props",
] as const satisfies NodeConflictPolicy[];

const checkDirection = oneOf(["out", "in", "both"]);

/** An array of strings. */
export const checkTexts = arrayOf(checkText);

/** An array of at least one string. */
export function checkSomeTexts(value: unknown, name: string): string[] {
  const texts = checkTexts(value, name);
  if (texts.length === 0) throw invalid(`${name} cannot be empty.`);
  return texts;
}

/** A whole number from 0, or `Infinity`. No graph has more than `MAX_ID` of anything. */
export function checkCount(value: unknown, name: string): number {
  if (value === Number.POSITIVE_INFINITY) return MAX_ID;
  return Math.min(integerFrom(0)(value, name), MAX_ID);
}

/** One label, several, or none for any. */
export function checkEdgeLabels(value: unknown, name: string): string[] {
  if (value === undefined || value === null) return [];
  return Array.isArray(value) ? checkSomeTexts(value, name) : [checkText(value, name)];
}

/** The route that a call's `WalkOptions` describe. */
export function checkRoute(options: unknown, call: string): NativeRoute {
  const given = checkOptions(options, ["edgeLabel", "direction"], call);
  const labels = checkEdgeLabels(given.edgeLabel, "edgeLabel");
  const direction = optional(given.direction, "direction", checkDirection) ?? "out";
  return {
    outgoing: direction === "in" ? undefined : labels,
    incoming: direction === "out" ? undefined : labels,
  };
}

/** How a merge treats edges and matched nodes, with the defaults filled in. */
export function checkMergeRules(options: Partial<Record<keyof MergeOptions, unknown>>): {
  idempotentEdges: boolean;
  policy: NodeConflictPolicy;
} {
  const strategy = optional(options.edgeStrategy, "edgeStrategy", oneOf(EDGE_STRATEGIES));
  const policy = optional(options.onNodeConflict, "onNodeConflict", oneOf(NODE_CONFLICT_POLICIES));
  return { idempotentEdges: strategy === "idempotent", policy: policy ?? "keep_dst" };
}
