// Finds a table's separator and its header, from the start of the file.

import type { Options } from "csv-parse";
import { parse } from "csv-parse/sync";
import { type ColumnMap, matchColumns } from "./columns.js";

export interface TableLayout {
  delimiter: string;
  /** How many rows, empty ones too, stand above the header. */
  rowsAbove: number;
  header: string[];
  /** How many of the header's columns are fields of a memory; 0 if none holds the text. */
  fieldCount: number;
  /** The rows that follow have as many cells as the header, as prose seldom does. */
  regular: boolean;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** For one column, whose cells may hold any separator unquoted. */
export const NO_DELIMITER = "\u0000\u001f";
const SAMPLE_ROWS = 200;

/** How every table is parsed. */
export function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
  };
}

/** How many cells are not blank. */
export function filledCells(row: readonly string[]): number {
  return row.filter((cell) => cell.trim() !== "").length;
}

function sampleRows(head: string, delimiter: string): string[][] {
  const options = { ...csvOptions(delimiter), to: SAMPLE_ROWS, skip_records_with_error: true };
  return parse(head, options);
}

function layoutWith(head: string, delimiter: string, map: ColumnMap): TableLayout {
  const rows = sampleRows(head, delimiter);
  let best = { index: rows.findIndex((row) => filledCells(row) > 0), fieldCount: 0 };
  let widestAbove = 0;
  for (const [index, row] of rows.entries()) {
    const columns = matchColumns(row, map);
    // A row of data may hold the word "memory" or "note"; only titles stand above a real header.
    const canBeHeader = filledCells(row) > widestAbove || widestAbove <= 1 || columns.size > 2;
    if (canBeHeader && columns.has("content")) {
      const wider = filledCells(row) > filledCells(rows[best.index] ?? []);
      if (columns.size > best.fieldCount || (best.fieldCount === 1 && wider)) {
        best = { index, fieldCount: columns.size };
      }
      if (filledCells(row) > 1) break;
    }
    widestAbove = Math.max(widestAbove, filledCells(row));
  }
  const header = (rows[best.index] ?? []).map((cell) => cell.trim().replace(/^"(.*)"$/s, "$1"));
  const below = rows.slice(best.index + 1, best.index + 21).filter((row) => filledCells(row) > 0);
  const matching = below.filter((row) => row.length === header.length).length;
  const regular = below.length > 0 && matching >= below.length * 0.6;
  return { delimiter, rowsAbove: best.index, header, fieldCount: best.fieldCount, regular };
}

/** The reading of `head` that finds the most fields, or else the most columns. */
export function tableLayout(head: string, map: ColumnMap): TableLayout {
  const declared = /^"?sep=(.)"?[\r\n]/i.exec(head)?.[1];
  const [best] = (declared ? [declared] : DELIMITERS)
    .map((delimiter) => layoutWith(head, delimiter, map))
    .sort((a, b) => b.fieldCount - a.fieldCount || b.header.length - a.header.length) as [
    TableLayout,
  ];
  return best.fieldCount > 0 && best.header.length === 1
    ? layoutWith(head, NO_DELIMITER, map)
    : best;
}
