// Reads the README and the pages of the manual.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { marked, type Token } from "marked";
import { ROOT } from "../../scripts/lib/run.mjs";

/** Every page, by its path from the top of the checkout. */
export const PAGES: string[] = ["", "docs/"].flatMap((folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(".md"))
    .map((name) => folder + name),
);

/** A page's Markdown. */
export function pageText(page: string): string {
  return readFileSync(join(ROOT, page), "utf8");
}

/** A page's tokens of one type, at any depth. */
export function tokensOf<Type extends Token["type"]>(
  page: string,
  type: Type,
): Extract<Token, { type: Type }>[] {
  const found: Token[] = [];
  marked.walkTokens(marked.lexer(pageText(page)), (token) => void found.push(token));
  return found.filter((token): token is Extract<Token, { type: Type }> => token.type === type);
}

/** The text of a page's fenced blocks that are in one of these languages. */
export function codeBlocks(page: string, ...languages: string[]): string[] {
  return tokensOf(page, "code")
    .filter(({ lang = "" }) => languages.includes(lang))
    .map(({ text }) => text);
}
