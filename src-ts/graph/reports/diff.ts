import { checkOptions } from "../../options.js";
import { connectionOf, type GraphReader } from "../reader.js";
import { checkIdentity, type IdentityOptions, type IdentityRules } from "./identity.js";

/** Sorted ids, or sorted identity strings. "Added" means only on the right. */
export interface Differences {
  added: (number | string)[];
  removed: (number | string)[];
  changed: (number | string)[];
  identity?: {
    mode: string;
    keys?: readonly string[];
    node_keys?: readonly string[];
    rules?: IdentityRules;
  };
}

/** liel's `diff` report, but for the two paths. */
export interface DiffReport {
  changed: boolean;
  left: { nodes: number; edges: number };
  right: { nodes: number; edges: number };
  nodes: Differences;
  edges: Differences;
}

/**
 * Compares two graphs by id, or by an identity. `INVALID_ARGUMENT` if a node then has none, or
 * shares it with another.
 */
export function diffGraphs(
  left: GraphReader,
  right: GraphReader,
  options?: IdentityOptions,
): DiffReport {
  const identity = checkIdentity(checkOptions(options, ["nodeKey", "identityRules"], "diffGraphs"));
  const other = connectionOf(right).native;
  const report = connectionOf(left).one<DiffReport>((native) => native.diff(other, identity));
  report.changed = [report.nodes, report.edges].some(
    ({ added, removed, changed }) => added.length + removed.length + changed.length > 0,
  );
  const rules = options?.identityRules;
  if (identity.keys) {
    report.nodes.identity = { mode: "node_key", keys: identity.keys };
    report.edges.identity = { mode: "node_key_edge_multiset", node_keys: identity.keys };
  } else if (rules) {
    report.nodes.identity = { mode: "identity_rules", rules };
    report.edges.identity = { mode: "identity_rules_edge_multiset", rules };
  }
  return report;
}
