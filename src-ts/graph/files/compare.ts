// Diff and merge of two files, with liel's whole reports.

import type { Graph } from "../graph.js";
import { type DiffReport, diffGraphs } from "../reports/diff.js";
import type { IdentityOptions } from "../reports/identity.js";
import {
  type MergeOutcome,
  previewMerge,
  type ReviewedMergeOptions,
  reviewedMerge,
} from "../reports/merge.js";
import { displayPath, readGraph, requireFile } from "./input.js";
import { type Destination, writeGraph } from "./output.js";

/** liel's `diff` report. */
export type FileDiffReport = DiffReport & Record<"left" | "right", { path: string }>;

/** liel's `merge` report. */
export interface MergeReport extends MergeOutcome {
  dry_run: boolean;
  output: string | null;
}

/** Compares two files. */
export function diffFiles(left: string, right: string, options?: IdentityOptions): FileDiffReport {
  const report = readBoth(left, right, (a, b) => diffGraphs(a, b, options));
  return {
    ...report,
    left: { ...report.left, path: displayPath(left) },
    right: { ...report.right, path: displayPath(right) },
  };
}

/** What `mergeFiles` would do. `output` is only echoed. */
export function previewMergeFiles(
  left: string,
  right: string,
  output: string | undefined,
  options?: ReviewedMergeOptions,
): MergeReport {
  const outcome = readBoth(left, right, (a, b) => previewMerge(a, b, options));
  return { ...outcome, dry_run: true, output: output === undefined ? null : displayPath(output) };
}

/** Writes a copy of `left` with `right` merged in, unless the report says that it cannot. */
export function mergeFiles(
  left: string,
  right: string,
  destination: Destination,
  options?: ReviewedMergeOptions,
): MergeReport {
  const outcome = readBoth(left, right, (base, source) =>
    writeGraph(destination, [left, right], (copy) => reviewedMerge(copy, source, options, false), {
      base,
      keepIf: (merged) => merged.can_merge,
    }),
  );
  return { ...outcome, dry_run: false, output: displayPath(destination.output) };
}

function readBoth<Result>(
  left: string,
  right: string,
  read: (left: Graph, right: Graph) => Result,
): Result {
  requireFile(right);
  return readGraph(left, (a) => readGraph(right, (b) => read(a, b)));
}
