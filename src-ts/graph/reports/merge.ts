import { checkOptions } from "../../options.js";
import { checkMergeRules } from "../arguments.js";
import { connectionOf, type GraphReader } from "../reader.js";
import type { GraphValue, MergeOptions, NodeConflictPolicy } from "../types.js";
import { checkIdentity, type IdentityOptions } from "./identity.js";

/** A reason why two graphs cannot be merged. Which fields it has depends on its `type`. */
export interface MergeConflict {
  type:
    | "missing_node_key"
    | "duplicate_node_key"
    | "ambiguous_destination_node_key"
    | "unmatched_identity_rule"
    | "multiple_identity_rules"
    | "missing_identity_rule_key"
    | "duplicate_identity_rule";
  message: string;
  side?: "source" | "destination";
  identity?: string;
  node_id?: number;
  node_ids?: number[];
  label?: string;
  labels?: string[];
  missing_keys?: string[];
}

/** A difference between two matched nodes. It blocks nothing. */
export interface MergeWarning {
  type: "node_property_conflict" | "node_label_difference";
  message: string;
  identity: string;
  property?: string;
  destination: GraphValue;
  source: GraphValue;
  policy: NodeConflictPolicy;
  resolution: "destination_overwritten" | "source_ignored" | "destination_labels_kept";
}

/** liel's `merge` report, but for its `dry_run` and `output`. Print it with `formatExactJson`. */
export interface MergeOutcome {
  can_merge: boolean;
  conflicts: MergeConflict[];
  warnings: MergeWarning[];
  nodes_created: number;
  nodes_reused: number;
  edges_created: number;
  edges_reused: number;
  node_id_map: Record<string, number>;
  edge_id_map: Record<string, number>;
}

/** The options of a merge that is reviewed first. */
export interface ReviewedMergeOptions extends MergeOptions, IdentityOptions {}

const OPTIONS = ["nodeKey", "identityRules", "edgeStrategy", "onNodeConflict"] as const;

/** What merging `source` into `destination` would do. Neither changes. */
export function previewMerge(
  destination: GraphReader,
  source: GraphReader,
  options?: ReviewedMergeOptions,
): MergeOutcome {
  return reviewedMerge(destination, source, options, true);
}

/** Reviews a merge, and unless there are conflicts or it is a dry run, carries it out. */
export function reviewedMerge(
  destination: GraphReader,
  source: GraphReader,
  options: ReviewedMergeOptions | undefined,
  dryRun: boolean,
): MergeOutcome {
  const given = checkOptions(options, OPTIONS, "A merge");
  const merge = { ...checkMergeRules(given), identity: checkIdentity(given), review: true, dryRun };
  const other = connectionOf(source).native;
  return connectionOf(destination)
    .withExactFloats()
    .one((native) => native.merge(other, merge));
}
