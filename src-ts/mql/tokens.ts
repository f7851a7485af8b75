// Cuts a statement into tokens as the parser asks for them, and words its errors.

import { LociError } from "../errors.js";
import { describe } from "../options.js";

export interface Token {
  kind: "word" | "number" | "string" | "symbol" | "end";
  /** As written, except that a string has lost its quotes and escapes. */
  text: string;
  start: number;
}

const SPACE = /\s*/y;
const PATTERNS = [
  ["number", /-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?(?![\p{L}\p{N}_])/iuy],
  ["word", /[\p{L}\p{N}_][\p{L}\p{M}\p{N}_-]*/uy],
  ["symbol", /<=|>=|!=|<>|==|[=<>*,;:.()[\]{}]/y],
] as const;

const ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f", 0: "\0" };

/** How much of the line an error shows on each side of its place. */
const EXCERPT = 40;

/** A statement's tokens, with one of look-ahead. */
export class Tokens {
  readonly #source: string;
  #position = 0;
  #current: Token;

  constructor(source: string) {
    this.#source = source;
    this.#current = this.#scan();
  }

  get current(): Token {
    return this.#current;
  }

  /** Gives the current token and moves on. */
  next(): Token {
    const token = this.#current;
    this.#current = this.#scan();
    return token;
  }

  /** Whether the current token is this keyword, in any case, or this symbol. */
  at(text: string): boolean {
    const { kind, text: found } = this.#current;
    return (kind === "word" || kind === "symbol") && found.toUpperCase() === text.toUpperCase();
  }

  /** Moves past a keyword or a symbol, if it is there. */
  accept(text: string): boolean {
    if (!this.at(text)) return false;
    this.next();
    return true;
  }

  /** Moves past keywords or symbols that must be there. */
  expect(...texts: string[]): void {
    for (const text of texts) {
      if (!this.accept(text)) throw this.unexpected(/^\w/.test(text) ? text : `"${text}"`);
    }
  }

  /** Gives a token that must be of one of these kinds. */
  take(expected: string, ...kinds: Token["kind"][]): Token {
    if (!kinds.includes(this.#current.kind)) throw this.unexpected(expected);
    return this.next();
  }

  /** The error for a current token that is not what the grammar allows. */
  unexpected(expected: string): LociError {
    const { kind, text, start } = this.#current;
    const found =
      kind === "end" ? "the end" : `${kind === "string" ? "the string " : ""}${describe(text)}`;
    return this.error(start, `Expected ${expected}, but found ${found}.`);
  }

  /** A `PARSE` error that gives the line and the column, and points at them. */
  error(position: number, message: string): LociError {
    const lines = this.#source.slice(0, position).split(/\r\n?|\n/);
    const before = Array.from(lines.at(-1) ?? "");
    const after = Array.from(/^.*/.exec(this.#source.slice(position))?.[0] ?? "");
    const lead = before.slice(-EXCERPT);
    const excerpt = [...lead, ...after.slice(0, EXCERPT)].join("").replace(/\p{Cc}/gu, " ");
    const place = `line ${lines.length}, column ${before.length + 1}`;
    return new LociError(
      "PARSE",
      `MQL error at ${place}: ${message}\n  ${excerpt}\n  ${" ".repeat(lead.length)}^`,
    );
  }

  #scan(): Token {
    this.#match(SPACE);
    const start = this.#position;
    const first = this.#source[start];
    if (first === undefined) return { kind: "end", text: "", start };
    if (first === '"' || first === "'") return { kind: "string", text: this.#string(first), start };
    for (const [kind, pattern] of PATTERNS) {
      const text = this.#match(pattern);
      if (text !== undefined) return { kind, text, start };
    }
    const character = String.fromCodePoint(this.#source.codePointAt(start) as number);
    throw this.error(start, `${describe(character)} has no meaning outside a string.`);
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#position;
    const text = pattern.exec(this.#source)?.[0];
    this.#position += text?.length ?? 0;
    return text;
  }

  #string(quote: string): string {
    const start = this.#position++;
    let text = "";
    while (this.#position < this.#source.length) {
      const character = this.#source[this.#position++];
      if (character === quote) return text.toWellFormed();
      text += character === "\\" ? this.#escape() : character;
    }
    throw this.error(start, `This string has no closing ${quote}.`);
  }

  /** A backslash before anything unknown is kept, so that `C:\Users` loses nothing. */
  #escape(): string {
    const code = this.#match(/u[0-9a-fA-F]{4}/y);
    if (code) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    const character = this.#match(/[nrtbf0"'\\/]/y);
    return character === undefined ? "\\" : (ESCAPES[character] ?? character);
  }
}
