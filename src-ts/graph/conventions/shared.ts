// What the helpers for events, code and provenance have in common.

import { Encoder } from "../encoder.js";
import type { GraphReader } from "../reader.js";
import type { GraphProperties, GraphValue } from "../types.js";

/** The present in UTC, to the second: `2031-04-01T09:30:00Z`. */
export function now(): string {
  return `${new Date().toISOString().slice(0, 19)}Z`;
}

/** The lowest id among the nodes with this label and these values, or null. */
export function findNode(graph: GraphReader, label: string, equal: GraphProperties): number | null {
  return graph.nodes().label(label).where(equal).first()?.id ?? null;
}

/**
 * A caller's extra properties, overlaid with those of a helper's fields that are defined. They are
 * checked now, so that a helper does not fail halfway through its writes.
 */
export function combine(
  extra: unknown,
  fields: Record<string, GraphValue | undefined>,
): GraphProperties {
  const defined = Object.entries(fields).filter(([, value]) => value !== undefined);
  const own = Object.fromEntries(defined) as GraphProperties;
  new Encoder().properties(extra).properties(own);
  return { ...(extra as GraphProperties | undefined), ...own };
}
