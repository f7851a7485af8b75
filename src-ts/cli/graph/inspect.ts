// `stats`, `trace`, `provenance` and `version`.

import { realpathSync } from "node:fs";
import { displayPath, readGraph } from "../../graph/files/input.js";
import { checkProvenance } from "../../graph/reports/checklist.js";
import { graphStats } from "../../graph/reports/stats.js";
import { traceGraph } from "../../graph/reports/trace.js";
import { byCodePoint } from "../../graph/text-order.js";
import { VERSION } from "../../version.js";
import { EXIT, UsageError } from "../failure.js";
import { plural } from "../terminal.js";
import { printReport, type ReportOptions, section } from "./output.js";
import { tellTrace } from "./story.js";

interface TraceOptions extends ReportOptions {
  from: number;
  to: number;
  edgeLabel?: string;
  mermaid: boolean;
}

/** `loci stats`. */
export function stats(file: string, options: ReportOptions): void {
  const report = { path: displayPath(file), ...readGraph(file, graphStats) };
  const counts = (labels: Record<string, number>): string[] =>
    Object.keys(labels)
      .sort(byCodePoint)
      .map((label) => `${label}: ${labels[label]}`);
  printReport(options, report, () => [
    `File: ${report.path}`,
    `Format: ${report.liel_format}`,
    `File size: ${(report.file_size / 2 ** 20).toFixed(2)} MiB`,
    `Nodes: ${report.node_count}`,
    `Edges: ${report.edge_count}`,
    ...section("Node labels", counts(report.node_labels)),
    ...section("Edge labels", counts(report.edge_labels)),
  ]);
}

/** `loci trace`. */
export function trace(file: string, options: TraceOptions): void {
  const { from, to, edgeLabel } = options;
  if (from < 1 || to < 1) throw new UsageError("--from and --to are node ids, which start at 1.");
  const found = readGraph(file, (graph) => traceGraph(graph, from, to, edgeLabel));
  const report = { source: realpathSync(file), ...found };
  printReport(options, report, () => tellTrace(report, options.mermaid));
}

/** `loci provenance`. */
export function provenance(file: string, options: ReportOptions & { strict?: boolean }): void {
  const report = readGraph(file, checkProvenance);
  const failing = new Set(report.problems.map((problem) => problem.nodeId)).size;
  printReport(options, report, () => [
    ...report.problems.map(
      ({ nodeId, title, rule, message }) => `node ${nodeId} (${title}) ${message} [${rule}]`,
    ),
    `Checked ${plural(report.checked, "node")}: ${failing || "none"} ${failing > 1 ? "fall" : "falls"} short.`,
  ]);
  if (options.strict && !report.ok) process.exitCode = EXIT.failure;
}

/** `loci version`. */
export function version(options: ReportOptions): void {
  printReport(options, { version: VERSION }, () => [VERSION]);
}
