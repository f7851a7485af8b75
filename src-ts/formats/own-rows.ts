// What the writer and the reader of our own CSV and JSON Lines must agree on.

import { digest } from "./digest.js";

/** The column that marks a row as ours, and its `id` as a memory's. */
export const CHECKSUM_COLUMN = "loci_checksum";

/** Tells a row that is still the exported memory from one that was edited or copied since. */
export function rowChecksum(id: unknown, scope: unknown, content: unknown): string {
  // The letter keeps a spreadsheet from taking it for a number.
  return `c${digest(id, scope, content).slice(0, 8)}`;
}

const FORMULA_START = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

/** Puts an apostrophe before a cell that a spreadsheet would run. */
export function guardCell(text: string): string {
  return FORMULA_START.test(text) ? `'${text}` : text;
}

/** The exact inverse of `guardCell`. */
export function unguardCell(text: string): string {
  return text.startsWith("'") && FORMULA_START.test(text) ? text.slice(1) : text;
}
