import { convertFile } from "../../graph/files/copy.js";
import { printReport, type ReportOptions } from "./output.js";

/** `loci convert`. */
export function convert(
  input: string,
  output: string,
  options: ReportOptions & { force?: boolean },
): void {
  const report = convertFile(input, { output, force: options.force });
  printReport(options, report, () => [
    `Converted ${report.source} to ${report.output}`,
    `Nodes: ${report.node_count}`,
    `Edges: ${report.edge_count}`,
  ]);
}
