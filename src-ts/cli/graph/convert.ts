import { convertFile } from "../../graph/files/copy.js";
import { isPostgresUrl } from "../../store/open.js";
import { convertWithServer } from "./convert-server.js";
import { printReport, type ReportOptions } from "./output.js";

/** `loci convert`. */
export async function convert(
  input: string,
  output: string,
  options: ReportOptions & { force?: boolean },
): Promise<void> {
  const copy = [input, output].some(isPostgresUrl) ? convertWithServer : convertFile;
  const report = await copy(input, { output, force: options.force });
  printReport(options, report, () => [
    `Converted ${report.source} to ${report.output}`,
    `Nodes: ${report.node_count}`,
    `Edges: ${report.edge_count}`,
  ]);
}
