// Tells a file's format from its content, and opens the reader for it.

import { parseError } from "../file-errors.js";
import { NOTE_EXTENSIONS } from "../input/gather.js";
import { extensionOf, headBytes, type Source } from "../input/source.js";
import { asText, headText, type TextSource } from "../input/text.js";
import type { ImportFormat } from "../types.js";
import { looksLikeJson, openJson } from "./detect-json.js";
import { notesReader } from "./notes.js";
import type { Detected, ReadOptions } from "./options.js";
import { pythonSqliteReader } from "./python-sqlite.js";
import { tableReader } from "./table.js";
import { NO_DELIMITER, type TableLayout, tableLayout } from "./table-layout.js";
import { textExportKind, textExportReader } from "./text-export.js";

/** A file that is ready to be read. */
export type OpenFile = Detected & { label: string; text: TextSource | null };

const HEAD_LENGTH = 64 * 1024;

/** `PARSE` if the file is of no format that can be imported, or not of the one that was named. */
export async function openFile(source: Source, options: ReadOptions): Promise<OpenFile> {
  const { label } = source;
  const magic = (await headBytes(source, 16)).toString("latin1");
  if (magic === "SQLite format 3\u0000" || options.format === "sqlite") {
    return { label, text: null, format: "sqlite", ...(await pythonSqliteReader(source, options)) };
  }
  const advice = adviceOnBinary(magic, extensionOf(source));
  if (advice) throw parseError(label, advice);
  const text = await asText(source, options.encoding);
  return { label, text, ...(await openText(text, options)) };
}

function adviceOnBinary(magic: string, extension: string): string | undefined {
  const marks = (name: string): boolean =>
    magic.toUpperCase().includes(name) && magic.includes("\u0000");
  if (marks("LOCI")) return 'this is a LociDB database. Use "loci sync", or import its export.';
  if (marks("LIEL") || extension === "liel") return 'this is a liel graph. Use "loci convert".';
  return magic.startsWith("ÐÏ\u0011à")
    ? "this is a workbook or a document. Save it as CSV or text first."
    : undefined;
}

async function openText(source: TextSource, options: ReadOptions): Promise<Detected> {
  const head = await headText(source, HEAD_LENGTH);
  const extension = extensionOf(source);
  const exported = textExportKind(head);
  const format = options.format ?? exported;
  const notes = async (as: ImportFormat): Promise<Detected> => ({
    format: as,
    ...(await notesReader(source)),
  });
  const table = (layout: TableLayout): Detected => ({
    format: layout.delimiter === "\t" ? "tsv" : "csv",
    ...tableReader(source, layout, options),
  });

  if (format === "context_prompt" || format === "snapshot") {
    return { format, ...textExportReader(source, format) };
  }
  if (format === "markdown" || format === "text") return notes(format);
  if (head.trim() === "" && head.length < HEAD_LENGTH) {
    if (NOTE_EXTENSIONS.has(extension))
      return notes(extension.startsWith("m") ? "markdown" : "text");
    if (!/^(jsonl|ndjson)$/.test(options.format ?? extension))
      throw parseError(source.label, "it is empty.");
  }
  if (format === "csv" || format === "tsv") return table(tableLayout(head, options.map));
  if (format !== undefined || looksLikeJson(head, extension))
    return openJson(source, head, options);
  if (/^(md|markdown|mdx)$/.test(extension)) return notes("markdown");
  if (/^\s*<(\?xml|!doctype|html)/i.test(head)) {
    throw parseError(
      source.label,
      "this is HTML or XML, which cannot be imported. Pass --format text to take it as prose.",
    );
  }

  const layout = tableLayout(head, options.map);
  const promised =
    extension === "csv" || extension === "tsv" || Object.keys(options.map).length > 0;
  if (promised || looksLikeTable(layout, extension)) return table(layout);
  if (/^(json|jsonl|ndjson)$/.test(extension)) return openJson(source, head, options);
  return notes(/^(#{1,6}|[-*]) /m.test(head) && extension !== "txt" ? "markdown" : "text");
}

/** For a file whose name promises nothing. Prose has commas too, but seldom the same number. */
function looksLikeTable(layout: TableLayout, extension: string): boolean {
  const { delimiter, header, fieldCount, regular } = layout;
  if (delimiter === NO_DELIMITER) return layout.rowsAbove === 0 && !NOTE_EXTENSIONS.has(extension);
  // A table in Markdown.
  if (delimiter === "|" && header[0] === "") return false;
  if (fieldCount > 1) return true;
  const names =
    header.length > 1 && header.every((name) => /^[\p{L}\p{N}_]*( [\p{L}\p{N}_]+)?$/u.test(name));
  // One without a known column is then refused, which is better than taking it for one paragraph.
  return regular && (fieldCount > 0 || (names && !NOTE_EXTENSIONS.has(extension)));
}
