// How the graph commands print.

import { formatExactJson } from "../../graph/exact-json.js";
import { writeDocument } from "../../graph/files/output.js";
import { multiline, oneLine, print } from "../terminal.js";

/** The options of every command that prints a report. */
export interface ReportOptions {
  format?: string;
  json?: boolean;
}

/** Prints a report: as liel's one line of JSON, or as lines for people. */
export function printReport(options: ReportOptions, report: object, lines: () => string[]): void {
  // What `multiline` spells out is a JSON escape too, so the value stays the same.
  if (options.json || options.format === "json") print(multiline(formatExactJson(report)));
  else print(lines().map((line) => oneLine(line)));
}

/** The options of every command that makes a JSON document. */
export interface DocumentOptions {
  output?: string;
  force?: boolean;
}

/**
 * Writes a document to its file, or else prints it: byte for byte, except that a terminal gets no
 * control characters.
 */
export function emitDocument(
  { output, force }: DocumentOptions,
  inputs: readonly string[],
  make: () => Uint8Array,
): void {
  if (output !== undefined) {
    writeDocument({ output, force }, inputs, make);
    return;
  }
  const bytes = make();
  process.stdout.write(process.stdout.isTTY ? multiline(new TextDecoder().decode(bytes)) : bytes);
}

/** A heading and its indented items, or nothing if there are none. */
export function section(heading: string, items: readonly string[]): string[] {
  return items.length === 0 ? [] : [`${heading}:`, ...items.map((item) => `  ${item}`)];
}
