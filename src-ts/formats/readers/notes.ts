// Markdown and plain text: a memory for each paragraph, list item, code block and table row.

import type { Lexer, MarkedToken, Token, Tokens } from "marked";
import { digest } from "../digest.js";
import {
  countLineEnds,
  lines,
  MAX_RECORD_LENGTH,
  recordTooLong,
  type TextSource,
} from "../input/text.js";
import type { ImportRecord, Reader } from "./reader.js";

/** The lexer wants its text whole, so it gets a long file in sections of about this length. */
const SECTION_LENGTH = 16 * 1024;
const FENCE = /^ {0,3}(`{3,}(?=[^`]*$)|~{3,})/;
const TRAILING_SPACE = /(?<![ \t])[ \t]+$/gm;
const LIST_ITEM = /^([-*+•]|\d+[.)])\s/;

/** Reads one file of notes, recording its name and the headings above each memory. */
export async function notesReader(source: TextSource): Promise<Reader> {
  const marked = await import("marked");
  return { records: () => noteRecords(source, marked.Lexer) };
}

async function* noteRecords(source: TextSource, lexer: typeof Lexer): AsyncGenerator<ImportRecord> {
  let above: Tokens.Heading[] = [];
  for await (const section of sections(source)) {
    let { line, text } = section;
    const frontMatter = line === 1 && /^\s*--- *\n[\w-]+:.*?\n(---|\.\.\.) *\n/s.exec(text)?.[0];
    if (frontMatter) {
      yield { kind: "skipped", reason: "blocks of front matter" };
      line += countLineEnds(frontMatter);
      text = text.slice(frontMatter.length);
    }
    for (const token of new lexer().blockTokens(text, []) as MarkedToken[]) {
      if (token.type === "heading")
        above = [...above.filter(({ depth }) => depth < token.depth), token];
      if (token.type === "def" || isComment(token)) {
        yield { kind: "skipped", reason: "comments and link definitions" };
      }
      const headings = above.map((heading) => heading.text);
      const metadata = { ...(source.name && { file: source.name }), headings };
      for (const content of textsOf(token).map((piece) => piece.trim())) {
        if (content === "") continue;
        const key = `note:${digest(source.name, headings, content)}`;
        yield { kind: "memory", place: `line ${line}`, item: { content, key, metadata } };
      }
      line += countLineEnds(token.raw);
    }
  }
}

function isComment(token: MarkedToken): boolean {
  return token.type === "html" && /^<!--((?!-->).)*-->$/s.test(token.raw.trim());
}

function textsOf(token: MarkedToken): string[] {
  switch (token.type) {
    case "heading":
    case "hr":
    case "def":
      return [];
    case "list":
      return token.items.flatMap(itemTexts);
    case "blockquote":
      return [token.text];
    case "code":
      return [token.codeBlockStyle === "indented" ? token.text : token.raw];
    case "table":
      return token.rows.map((row) =>
        row
          .flatMap(({ text }, column) =>
            text ? [[token.header[column]?.text, text].filter(Boolean).join(": ")] : [],
          )
          .join("; "),
      );
    default:
      return isComment(token) ? [] : [token.raw.replace(TRAILING_SPACE, "")];
  }
}

/** The item's own text, and then each item of the lists inside it. */
function itemTexts(item: Tokens.ListItem): string[] {
  const isList = (token: Token): boolean => token.type === "list";
  const own = item.tokens.filter((token) => !isList(token)).map((token) => token.raw);
  const inner = item.tokens.filter(isList).flatMap((list) => textsOf(list as Tokens.List));
  return [own.join("").replace(TRAILING_SPACE, ""), ...inner];
}

/** Cuts only where a new block starts at the margin, outside fenced code. */
async function* sections(source: TextSource): AsyncGenerator<{ text: string; line: number }> {
  let section = { text: "", line: 1 };
  let lineNumber = 0;
  let fence = "";
  let afterBlank = false;
  for await (const line of lines(source)) {
    lineNumber++;
    const startsBlock = !fence && (LIST_ITEM.test(line) || (afterBlank && /^\S/.test(line)));
    if (startsBlock && section.text.length > SECTION_LENGTH) {
      yield section;
      section = { text: "", line: lineNumber };
    }
    // Word processors write their bullets as a character that Markdown does not know.
    section.text += `${fence ? line : line.replace(/^(\s*)•\s+/, "$1- ")}\n`;
    if (section.text.length > MAX_RECORD_LENGTH)
      throw recordTooLong(`${source.label}, line ${section.line}`);
    const marks = FENCE.exec(line)?.[1];
    if (marks && !fence) fence = marks;
    else if (marks?.startsWith(fence) && line.trim() === marks) fence = "";
    afterBlank = line.trim() === "";
  }
  yield section;
}
