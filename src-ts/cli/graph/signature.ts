// `manifest`, `sign` and `verify`.

import { formatExactJson } from "../../graph/exact-json.js";
import { readGraph, readInput, readJson } from "../../graph/files/input.js";
import { graphManifest, signGraph, verifyGraph } from "../../graph/reports/manifest.js";
import { EXIT } from "../failure.js";
import { type DocumentOptions, emitDocument, printReport, type ReportOptions } from "./output.js";

/** `loci manifest`. */
export function manifest(file: string, options: DocumentOptions): void {
  emitDocument(options, [file], () => readGraph(file, graphManifest));
}

/** `loci sign`. */
export function sign(file: string, options: DocumentOptions & { keyFile: string }): void {
  emitDocument(options, [file, options.keyFile], () => {
    const key = readInput(options.keyFile);
    const signature = readGraph(file, (graph) => signGraph(graph, key));
    return Buffer.from(`${formatExactJson(signature, { indented: true })}\n`);
  });
}

/** `loci verify`. */
export function verify(
  file: string,
  options: ReportOptions & { keyFile: string; signature: string },
): void {
  const report = readGraph(file, (graph) => {
    const key = readInput(options.keyFile);
    return verifyGraph(graph, readJson(options.signature), key);
  });
  printReport(options, report, () => [
    report.ok ? "Signature OK." : "Signature verification failed.",
  ]);
  if (!report.ok) process.exitCode = EXIT.failure;
}
