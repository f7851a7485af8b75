// What the writer and the reader of the two text exports must agree on.

/** The sections of a `context_prompt` export, in order. */
export const SECTIONS = {
  identity: "## Core identity & background",
  projects: "## Active projects",
  decisions: "## Key decisions & preferences",
  recent: "## Recent context (last 30 days)",
  general: "## General memories",
  graph: "## Knowledge graph highlights",
} as const;

export const CONTEXT_TITLE = "# Memory Context";
export const SNAPSHOT_TITLE = "LociDB snapshot —";

// The start of a line that would open a heading, an item, a fence, a quote, HTML or a rule.
const LINE_START = String.raw`(?<=^|[\n\r\v\f\u0085\u2028\u2029])`;
const MARKUP = String.raw`\\*[ \t\p{Zs}]*(?:\d+[.)][ \t]+)*(?:[#<>=•]|[-*+_](?![^\s*_-])|\x60{3}|~{3})`;
const NEEDS_ESCAPE = new RegExp(`${LINE_START}(?=${MARKUP})`, "gu");
const ESCAPED = new RegExp(`${LINE_START}\\\\(?=${MARKUP})`, "gu");

/** Puts a backslash before each line that could pass for the export's own structure. */
export function escapeLines(content: string): string {
  return content.replace(NEEDS_ESCAPE, "\\");
}

/** The exact inverse of `escapeLines`. */
export function unescapeLines(text: string): string {
  return text.replace(ESCAPED, "");
}
