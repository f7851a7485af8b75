// How values cross to the server and back.
//
// PostgreSQL's text and jsonb refuse NUL, so U+0000 is stored as U+0001 U+0001, and U+0001 as
// U+0001 U+0002. That keeps equality and code-point order, so the server compares stored forms.

import { createHash } from "node:crypto";

/** The stored form of a text. */
export function encodeText(text: string): string {
  return text.replaceAll("\x01", "\x01\x02").replaceAll("\0", "\x01\x01");
}

function decodeText(stored: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are the escapes
  return stored.replace(/\x01([\x01\x02])/g, (_, mark) => (mark === "\x01" ? "\0" : "\x01"));
}

// Both patterns step over an escaped backslash, so that the text `\u0000` is left alone.

/** JSON text with every string and key in its stored form. */
export function encodeJson(value: unknown): string {
  return JSON.stringify(value).replace(/\\\\|\\u000([01])/g, (match, digit) =>
    digit ? `\\u0001\\u000${Number(digit) + 1}` : match,
  );
}

function decodeJson(stored: string): unknown {
  return JSON.parse(
    stored.replace(/\\\\|\\u0001\\u000([12])/g, (match, digit) =>
      digit ? `\\u000${Number(digit) - 1}` : match,
    ),
  );
}

const PARSERS_BY_TYPE_ID: Record<number, (text: string) => unknown> = {
  16: (boolean) => boolean === "t",
  20: Number, // bigint
  21: Number, // smallint
  23: Number, // integer
  114: decodeJson,
  701: Number, // double precision
  1700: Number, // numeric
  2950: (uuid) => uuid.replaceAll("-", ""),
  3802: decodeJson, // jsonb
};

/** Given with every query, so that the parsers of a caller's own pool make no difference. */
export const COLUMN_TYPES = {
  getTypeParser: (typeId: number): ((text: string) => unknown) =>
    PARSERS_BY_TYPE_ID[typeId] ?? decodeText,
};

/** Whether this could be a record's id. The server would refuse anything else as a `uuid`. */
export function isId(text: string): boolean {
  return /^[0-9a-f]{32}$/.test(text);
}

/** A scope's key in every table: of one size, however long its name is. */
export function scopeId(scope: string | null): string {
  if (scope === null) return "0".repeat(32);
  return createHash("sha256").update(scope).digest("hex").slice(0, 32);
}
