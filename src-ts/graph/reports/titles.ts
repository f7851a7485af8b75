// How reports name a node for people.

import { repr } from "../exact-json.js";
import { isFloat } from "../float.js";
import type { GraphNode, GraphProperties, GraphValue } from "../types.js";

/** The first of the named properties that is not empty, zero or false, as text. */
export function firstText(properties: GraphProperties, ...names: string[]): string | undefined {
  const value = names.map((name) => properties[name]).find(isSubstantial);
  return value === undefined || typeof value === "string" ? value : repr(value);
}

/** A node's `title`, `path` or `name`, or else its labels and its id. */
export function nodeTitle({ id, labels, properties }: GraphNode): string {
  const fallback = labels.length > 0 ? `${labels.join("/")} #${id}` : `node ${id}`;
  return firstText(properties, "title", "path", "name") ?? fallback;
}

function isSubstantial(value: GraphValue | undefined): boolean {
  if (isFloat(value)) return value.value !== 0;
  if (typeof value === "object" && value !== null) return Object.keys(value).length > 0;
  return Boolean(value) || Number.isNaN(value);
}
