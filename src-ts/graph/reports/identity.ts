// How `diff` and `merge` tell that two nodes are the same one.

import type { NativeIdentity } from "../../native/graph.js";
import { describe, invalid, optional } from "../../options.js";
import { checkSomeTexts } from "../arguments.js";
import { checkText, isPlainObject } from "../encoder.js";

/** For each label, the properties that identify a node with it. */
export type IdentityRules = Record<string, string[]>;

/** At most one of the two. With neither, `diff` pairs records by id and `merge` copies them all. */
export interface IdentityOptions {
  nodeKey?: readonly string[] | null;
  identityRules?: IdentityRules | null;
}

/** Refuses rules in which the object, a label, a list or a name is empty. */
export function checkIdentityRules(rules: unknown, name: string): IdentityRules {
  if (!isPlainObject(rules) || Object.keys(rules).length === 0) {
    throw invalid(`${name} must be an object that names a label, as {"Task": ["key"]} does.`);
  }
  for (const [label, keys] of Object.entries(rules)) {
    const rule = `The identity rule for ${describe(label)}`;
    if (checkText(label, rule) === "" || checkSomeTexts(keys, rule).includes("")) {
      throw invalid(`${rule} has an empty label or property name.`);
    }
  }
  return rules as IdentityRules;
}

/** The identity that a call's options describe. */
export function checkIdentity(
  given: Partial<Record<keyof IdentityOptions, unknown>>,
): NativeIdentity {
  const keys = optional(given.nodeKey, "nodeKey", checkSomeTexts);
  const rules = optional(given.identityRules, "identityRules", checkIdentityRules);
  if (keys && rules) throw invalid("Give a node key or identity rules, not both.");
  return { keys, rules: rules && Object.entries(rules).map(([label, keys]) => ({ label, keys })) };
}
