// The `context_prompt` and `snapshot` exports, ours and the Python package's.

import { digest } from "../digest.js";
import { lines, type TextSource } from "../input/text.js";
import { CONTEXT_TITLE, SECTIONS, SNAPSHOT_TITLE, unescapeLines } from "../text-layout.js";
import type { ImportRecord, Reader } from "./reader.js";

type TextExport = "context_prompt" | "snapshot";

const SCORE_OR_DATE = /^\[(\d\.\d+|\d{4}-\d\d-\d\d)\]\s*/;
const KNOWN_SECTIONS = new Set<string>(Object.values(SECTIONS));
/** In these, brackets at the start are the memory's own. */
const BARE_SECTIONS = new Set<string>([SECTIONS.identity, SECTIONS.projects, SECTIONS.general]);

/** Which of the two a file is, from its first lines. */
export function textExportKind(head: string): TextExport | undefined {
  const [first = ""] = head.trimStart().split(/[\r\n]/, 1);
  if (first.trim() === CONTEXT_TITLE) return "context_prompt";
  // A legacy code page may have lost the dash.
  return first.startsWith(SNAPSHOT_TITLE.slice(0, -1)) && /\d+ memories/.test(first)
    ? "snapshot"
    : undefined;
}

/** Reads each text once and whole, though the export repeats it in several sections. */
export function textExportReader(source: TextSource, kind: TextExport): Reader {
  return {
    async *records(): AsyncGenerator<ImportRecord> {
      const seen = new Set<string>();
      for await (const { text, line, section } of listItems(source, kind)) {
        if (section === null)
          yield { kind: "skipped", reason: "lines that belong to no list item" };
        if (section === null || section === SECTIONS.graph) continue;
        const bare = kind === "snapshot" || BARE_SECTIONS.has(section);
        const content = unescapeLines(bare ? text : text.replace(SCORE_OR_DATE, "")).trim();
        const key = `import:${digest(content)}`;
        if (content === "" || seen.has(key)) continue;
        seen.add(key);
        const item = { content, key, scope: "imported", importance: 0.5 };
        yield { kind: "memory", place: `line ${line}`, item };
      }
    },
  };
}

/** Text outside every item, other than the export's own frame, comes with no section. */
async function* listItems(
  source: TextSource,
  kind: TextExport,
): AsyncGenerator<{ text: string; line: number; section: string | null }> {
  const bullet = kind === "snapshot" ? /^•(\s|$)/ : /^[-•](\s|$)/;
  let item: { text: string; line: number; section: string } | undefined;
  let section = "";
  let line = 0;
  let afterBlank = false;
  for await (const text of lines(source)) {
    line++;
    // Python leaves a memory's own headings unescaped, so one within an item stays its text.
    const isStructure =
      kind === "context_prompt" &&
      (KNOWN_SECTIONS.has(text.trim()) || ((afterBlank || !item) && /^(#+ |---\s*$)/.test(text)));
    if (isStructure || bullet.test(text)) {
      if (item) yield item;
      item = isStructure ? undefined : { text: text.slice(2), line, section };
      if (isStructure && text.startsWith("## ")) section = text.trim();
    } else if (item) {
      item.text += `\n${text}`;
    } else if (!/^\s*(\*.*\*)?\s*$/.test(text) && !textExportKind(text)) {
      yield { text, line, section: null };
    }
    afterBlank = text.trim() === "";
  }
  if (item) yield item;
}
