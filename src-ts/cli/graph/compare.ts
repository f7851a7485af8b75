// `diff` and `merge`.

import { LociError } from "../../errors.js";
import { repr } from "../../graph/exact-json.js";
import {
  diffFiles,
  type MergeReport,
  mergeFiles,
  previewMergeFiles,
} from "../../graph/files/compare.js";
import { readIdentityRules } from "../../graph/files/input.js";
import type { Differences } from "../../graph/reports/diff.js";
import type { IdentityOptions } from "../../graph/reports/identity.js";
import type { MergeWarning } from "../../graph/reports/merge.js";
import type { EdgeStrategy, NodeConflictPolicy } from "../../graph/types.js";
import { EXIT, UsageError } from "../failure.js";
import { plural } from "../terminal.js";
import { printReport, type ReportOptions } from "./output.js";

interface DiffFlags extends ReportOptions {
  nodeKey?: string[];
  identityRules?: string;
}

interface MergeFlags extends DiffFlags {
  output?: string;
  force?: boolean;
  dryRun?: boolean;
  failOnConflict?: boolean;
  edgeStrategy: EdgeStrategy;
  onNodeConflict: NodeConflictPolicy;
}

/** How many conflicts, and how many warnings, the text form lists. */
const LISTED = 10;

/** `loci diff`. */
export function diff(left: string, right: string, flags: DiffFlags): void {
  const report = diffFiles(left, right, identity(flags));
  const counts = ({ added, removed, changed }: Differences): string =>
    `+${added.length} -${removed.length} ~${changed.length}`;
  const lists = (kind: string, differences: Differences): string[] =>
    (["added", "removed", "changed"] as const)
      .filter((how) => differences[how].length > 0)
      .map((how) => `${kind} ${how}: ${differences[how].join(", ")}`);
  const { nodes, edges, changed } = report;
  printReport(flags, report, () =>
    changed
      ? [
          `Nodes: ${counts(nodes)}`,
          `Edges: ${counts(edges)}`,
          ...lists("node", nodes),
          ...lists("edge", edges),
        ]
      : ["No differences."],
  );
  if (changed) process.exitCode = EXIT.failure;
}

/** `loci merge`. */
export function merge(left: string, right: string, flags: MergeFlags): void {
  const { output, force, dryRun, failOnConflict, edgeStrategy, onNodeConflict } = flags;
  if (failOnConflict && !dryRun) throw new UsageError("--fail-on-conflict needs --dry-run.");
  const options = { ...identity(flags), edgeStrategy, onNodeConflict };
  let report: MergeReport;
  if (dryRun) report = previewMergeFiles(left, right, output, options);
  else if (output !== undefined) report = mergeFiles(left, right, { output, force }, options);
  else throw new UsageError("Name the file to write with -o, or preview the merge with --dry-run.");

  if (!report.can_merge && !dryRun) {
    const message =
      `The merge is blocked by ${plural(report.conflicts.length, "conflict")}, such as: ` +
      `${report.conflicts[0]?.message}. Run it with --dry-run to see them all.`;
    // As in liel, a conflict under rules counts as wrong usage and one under a key as a failure.
    throw flags.nodeKey ? new LociError("MERGE", message) : new UsageError(message);
  }
  printReport(flags, report, () => describeMerge(report));
  if (failOnConflict && !report.can_merge) process.exitCode = EXIT.failure;
}

function identity({ nodeKey, identityRules }: DiffFlags): IdentityOptions {
  if (identityRules === undefined) return { nodeKey };
  if (nodeKey) throw new UsageError("--node-key and --identity-rules cannot be used together.");
  return { identityRules: readIdentityRules(identityRules) };
}

function describeMerge(report: MergeReport): string[] {
  const { conflicts, warnings } = report;
  const ready = warnings.length > 0 ? "ready with review warnings" : "ready";
  return [
    report.dry_run ? "Memory merge preview (dry-run)" : "Memory merged",
    `Output: ${report.output ?? "(no output path)"}`,
    `Result: ${report.can_merge ? ready : "blocked"}`,
    "Changes:",
    `  Nodes: +${report.nodes_created} created, ${report.nodes_reused} reused`,
    `  Edges: +${report.edges_created} created, ${report.edges_reused} reused`,
    "Review:",
    `  Conflicts: ${conflicts.length}`,
    `  Warnings: ${warnings.length}`,
    ...listSome("Conflict", conflicts, ({ type, message }) => [`- ${type}: ${message}`]),
    ...listSome("Warning", warnings, describeWarning),
  ];
}

function listSome<Item>(noun: string, items: Item[], lines: (item: Item) => string[]): string[] {
  if (items.length === 0) return [];
  const left = items.length - LISTED;
  const more = left > 0 ? [`- ... ${left} more ${noun.toLowerCase()}(s)`] : [];
  return [`${noun}s:`, ...items.slice(0, LISTED).flatMap(lines), ...more];
}

function describeWarning(warning: MergeWarning): string[] {
  const what = warning.property === undefined ? "labels" : `${repr(warning.property)} values`;
  return [
    `- review needed: ${warning.identity} has different ${what}`,
    `  destination: ${repr(warning.destination)}`,
    `  incoming:    ${repr(warning.source)}`,
    `  policy:      ${warning.policy} -> ${warning.resolution}`,
  ];
}
