// CSV and TSV.

import { pipeline } from "node:stream";
import { CsvError, parse } from "csv-parse";
import { parseError } from "../file-errors.js";
import type { DateOrder } from "../input/dates.js";
import {
  countLineEnds,
  LINE_END,
  MAX_RECORD_LENGTH,
  recordTooLong,
  type TextSource,
} from "../input/text.js";
import { CHECKSUM_COLUMN, unguardCell } from "../own-rows.js";
import { type ColumnMap, describeColumns, matchColumns, noContent } from "./columns.js";
import type { ImportRecord, Reader } from "./reader.js";
import { exportedId, makeRow, type Row, rowRecords } from "./rows.js";
import { csvOptions, filledCells, type TableLayout } from "./table-layout.js";

/** Reads a table whose layout is known. `PARSE` if no column holds the text. */
export function tableReader(
  source: TextSource,
  layout: TableLayout,
  options: { map: ColumnMap; dateOrder?: DateOrder; scope?: string },
): Reader {
  const { header } = layout;
  const columns = matchColumns(header, options.map);
  if (layout.fieldCount === 0) {
    throw parseError(source.label, `${noContent("column", header, options.map)}.`);
  }
  for (const [field, column] of Object.entries(options.map)) {
    if (column && !columns.has(field as keyof ColumnMap)) {
      throw parseError(
        source.label,
        `--map names "${column}", but its columns are ${header.join(", ")}.`,
      );
    }
  }
  const names = metadataNames(header);
  const ours = names.includes(CHECKSUM_COLUMN);

  function rowOf(raw: string[], line: number): Row | ImportRecord {
    if (filledCells(raw.slice(header.length)) > 0) {
      const message =
        `it has ${raw.length} cells and the header has ${header.length}; ` +
        "put quotes around text that holds the separator";
      return { kind: "invalid", place: `line ${line}`, message };
    }
    const cells = ours ? raw.map(unguardCell) : raw;
    const exact = ours ? makeRow(line, names, cells, columns) : undefined;
    if (exact && exportedId(exact)) return exact;
    const tidy = cells.map(tidyCell);
    if (header.length > 1 && header.every((name, index) => name === tidy[index])) {
      return { kind: "skipped", reason: "repeats of the header" };
    }
    if (isDecoration(tidy)) return { kind: "skipped", reason: "rows of totals and code fences" };
    return makeRow(line, names, tidy, columns);
  }

  async function* rows(): AsyncGenerator<Row | ImportRecord> {
    let index = 0;
    for await (const { cells, line } of parseRows(source, layout.delimiter)) {
      const position = index++ - layout.rowsAbove;
      if (position === 0 || filledCells(cells) === 0) continue;
      if (position > 0) yield rowOf(cells, line);
      else if (!/^sep=/i.test(cells[0] ?? "")) {
        yield { kind: "note", message: `took line ${line}, above the header, for a title` };
      }
    }
  }

  return {
    mapping: describeColumns(header, columns),
    records: rowRecords(rows, source.label, options),
  };
}

/** A spreadsheet's totals, or the fence around a table that was copied from a chat. */
function isDecoration(cells: string[]): boolean {
  const [first = "", ...others] = cells.filter((cell) => cell !== "");
  if (others.length === 0) return first === "```";
  return (
    /^(grand )?(totals?|sum):?$/i.test(first) &&
    others.every((cell) => /^[\d\s.,%-]+$/.test(cell) && !/\d-/.test(cell))
  );
}

/** The parser leaves the quotes on a cell that is padded after them. */
function tidyCell(cell: string): string {
  return cell
    .replace(/^"(.*)"[ \t]+$/s, "$1")
    .trim()
    .replace(LINE_END, "\n");
}

/** `Due Date` is `due_date`, so that a header's case and spacing change nothing. */
function metadataNames(header: readonly string[]): string[] {
  const names = new Set<string>();
  for (const [index, title] of header.entries()) {
    const base = title.toLowerCase().replace(/[\s_-]+/g, "_") || `column_${index + 1}`;
    let name = base;
    for (let copy = 2; names.has(name); copy++) name = `${base}_${copy}`;
    names.add(name);
  }
  return [...names];
}

async function* parseRows(
  source: TextSource,
  delimiter: string,
): AsyncGenerator<{ cells: string[]; line: number }> {
  // Counted here, since the parser's own count takes a quoted CRLF for two lines.
  let line = 1;
  const firstLines: number[] = [];
  const parser = parse({
    ...csvOptions(delimiter),
    max_record_size: MAX_RECORD_LENGTH,
    on_record: (cells) => {
      firstLines.push(line);
      line += 1 + cells.reduce((sum, cell) => sum + countLineEnds(cell), 0);
      return cells;
    },
  });
  try {
    for await (const cells of pipeline(source.chunks(), parser, () => {})) {
      yield { cells, line: firstLines.shift() ?? line };
    }
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    const place = `${source.label}, line ${line}`;
    if (cause.code === "CSV_MAX_RECORD_SIZE") throw recordTooLong(place);
    const unclosed = cause.code === "CSV_QUOTE_NOT_CLOSED";
    throw parseError(
      place,
      unclosed ? "a quote opens here and never closes." : cause.message,
      cause,
    );
  }
}
