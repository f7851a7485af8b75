// `pack`, and liel's forms of `export` and `import`.

import { importFile, packFile } from "../../graph/files/copy.js";
import { displayPath, readGraph } from "../../graph/files/input.js";
import type { Destination } from "../../graph/files/output.js";
import { graphExport } from "../../graph/reports/manifest.js";
import { UsageError } from "../failure.js";
import { type DocumentOptions, emitDocument, printReport, type ReportOptions } from "./output.js";

/** `loci export FILE`. */
export function exportGraph(file: string, options: DocumentOptions & { json?: boolean }): void {
  const counts = readGraph(file, (graph) => {
    emitDocument(options, [file], () => graphExport(graph));
    return graph.info();
  });
  if (options.output === undefined) return;
  const [source, output] = [displayPath(file), displayPath(options.output)];
  const report = { source, output, node_count: counts.nodeCount, edge_count: counts.edgeCount };
  printReport({ json: options.json }, report, () => [
    `Exported ${source} to ${output}`,
    `Nodes: ${counts.nodeCount}`,
    `Edges: ${counts.edgeCount}`,
  ]);
}

/** `loci import JSON -o OUT`. */
export function importGraph(source: string, options: Destination & ReportOptions): void {
  if (!["text", "json", undefined].includes(options.format)) {
    throw new UsageError("With -o, --format chooses the report: text or json.");
  }
  const report = importFile(source, options);
  printReport(options, report, () => [
    `Imported ${report.source} into ${report.output}`,
    `Nodes: ${report.nodes_imported}`,
    `Edges: ${report.edges_imported}`,
  ]);
}

/** `loci pack`. */
export function pack(
  file: string,
  output: string,
  options: ReportOptions & { includeLabels: string[]; force?: boolean },
): void {
  const labels = options.includeLabels
    .flatMap((list) => list.split(","))
    .map((label) => label.trim())
    .filter((label) => label !== "");
  if (labels.length === 0) throw new UsageError("--include-labels needs at least one label.");
  const report = packFile(file, { output, force: options.force }, labels);
  printReport(options, report, () => [
    `Packed ${report.source} into ${report.output}`,
    `Labels: ${report.include_labels.join(", ")}`,
    `Nodes: ${report.nodes_packed} of ${report.source_nodes}`,
    `Edges: ${report.edges_packed} of ${report.source_edges}`,
  ]);
}
