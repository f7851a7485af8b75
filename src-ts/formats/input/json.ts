// JSON documents and JSON Lines as a stream of values, each with its line.

import { Tokenizer, TokenParser, TokenType } from "@streamparser/json";
import type { JsonObject, JsonValue } from "../../store/records.js";
import { parseError } from "../file-errors.js";
import { lines, MAX_RECORD_LENGTH, recordTooLong, type TextSource, unixChunks } from "./text.js";

/** A value, or for a line of JSON Lines that does not parse, what is wrong with it. */
export interface JsonItem {
  value: JsonValue;
  line: number;
  /** The top-level key that it was found under. */
  section?: string;
  fault?: string;
}

/** Whether a value is a JSON object. */
export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The value if it is an object, and otherwise an empty one. */
export function objectOf(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}

/** The value if it is an array, and otherwise an empty one. */
export function arrayOf(value: JsonValue | undefined): JsonValue[] {
  return Array.isArray(value) ? value : [];
}

/** The value if it is text that is not blank. */
export function textOf(value: JsonValue | undefined): string | undefined {
  return typeof value === "string" && value.trim() !== "" ? value : undefined;
}

/** The library decodes a string in pieces, and would take a U+FEFF that starts one for a mark. */
class FaithfulTokenizer extends Tokenizer {
  constructor() {
    super({ separator: "" });
    Reflect.get(this, "bufferedString").decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  }
}

/** Keeps a 64-bit id as its digits, where a number would round it. */
class IdTokenizer extends FaithfulTokenizer {
  protected override parseNumber(digits: string): number {
    const value = Number(digits);
    const rounds = !Number.isSafeInteger(value) && /^-?\d{16,20}$/.test(digits);
    return rounds ? (digits as unknown as number) : value;
  }
}

/** A number that JavaScript would change: an integer beyond 2^53, or a float such as `1.0`. */
export class ExactNumber {
  readonly digits: string;
  readonly isInteger: boolean;

  constructor(digits: string) {
    this.digits = digits;
    this.isInteger = !/[.e]/i.test(digits);
  }
}

class ExactTokenizer extends FaithfulTokenizer {
  protected override parseNumber(digits: string): number {
    const value = Number(digits);
    const exact = new ExactNumber(digits);
    const survives = exact.isInteger ? Number.isSafeInteger(value) : value % 1 > 0 || value % 1 < 0;
    return survives ? value : (exact as unknown as number);
  }
}

/** What editors, chats and Python put into JSON, as it looks in a line and in the tokenizer's error. */
const SLIPS: [inLine: RegExp, inError: RegExp, reason: string][] = [
  [/^```/, /^Unexpected "`"/, "it is inside a Markdown code fence"],
  [/\/[/*]|^#/, /^Unexpected "[/#]"/, "JSON cannot hold comments"],
  [/\b(NaN|Infinity|None)\b/, /^Unexpected "[NI]"/, "write null for NaN, Infinity or None"],
  [/'/, /^Unexpected "'"/, "texts need double quotes"],
  [
    /,\s*[\]}]/,
    /^Unexpected RIGHT_.* in state (KEY|VALUE)/,
    "a comma or colon has nothing after it",
  ],
];

function usualSlip(line: string): string | undefined {
  const outsideTexts = line.replace(/\\./g, "").replace(/"[^"]*("|$)/g, '""');
  return SLIPS.find(([inLine]) => inLine.test(outsideTexts))?.[2];
}

function parseLine(text: string): JsonValue {
  let value: JsonValue = JSON.parse(text);
  if (/[:,[]\s*-?\d{16}/.test(text)) {
    const tokenizer = new IdTokenizer();
    const parser = new TokenParser({ paths: ["$"] });
    tokenizer.onToken = (token) => parser.write(token);
    parser.onValue = (found) => {
      value = found.value as JsonValue;
    };
    tokenizer.write(text);
  }
  return value;
}

/** The value on each line that is not blank. A damaged line spoils only itself. */
export async function* jsonLines(source: TextSource): AsyncGenerator<JsonItem> {
  let line = 0;
  for await (const raw of lines(source)) {
    line++;
    // Trimming also takes the byte-order mark of a file that was appended to another.
    const text = raw.trim();
    if (text === "") continue;
    try {
      yield { value: parseLine(text), line };
    } catch (error) {
      const reason = usualSlip(text) ?? (error as Error).message;
      yield { value: null, line, fault: `this line is not JSON: ${reason}` };
    }
  }
}

const OPENERS = [TokenType.LEFT_BRACE, TokenType.LEFT_BRACKET];
const CLOSERS = [TokenType.RIGHT_BRACE, TokenType.RIGHT_BRACKET];

function syntaxError(source: TextSource, line: number, cause: unknown): Error {
  const { message } = cause as Error;
  const detail = /ended in/i.test(message)
    ? "it ends too early, so the file may be cut short"
    : (SLIPS.find(([, inError]) => inError.test(message))?.[2] ??
      message.replace(/ (at (chunk )?position|in state) .*/s, ""));
  return parseError(`${source.label}, line ${line}`, `this is not valid JSON: ${detail}.`, cause);
}

/**
 * The values at `paths` (`$`, `$.*`, `$.key` or `$.key.*`) of one document, or of several in a
 * row. Only the value being read is held in memory. With `exactNumbers` it may hold an `ExactNumber`.
 */
export async function* jsonValues(
  source: TextSource,
  paths: string[],
  exactNumbers = false,
): AsyncGenerator<JsonItem> {
  const tokenizer = new (exactNumbers ? ExactTokenizer : IdTokenizer)();
  const parser = new TokenParser({ paths, keepStack: false, separator: "" });
  const found: JsonItem[] = [];
  let line = 1;
  const opened: number[] = [];
  let startLine = 1;
  let heldLength = 0;
  tokenizer.onToken = (token) => {
    if (OPENERS.includes(token.token)) opened.push(line);
    startLine = CLOSERS.includes(token.token) ? (opened.pop() ?? line) : line;
    parser.write(token);
  };
  parser.onValue = ({ value, key, stack }) => {
    const section = stack.length > 1 ? stack[1]?.key : key;
    const item = { value: value as JsonValue, line: startLine };
    found.push(typeof section === "string" ? { ...item, section } : item);
    heldLength = 0;
  };
  const feed = (step: () => void): void => {
    try {
      step();
    } catch (cause) {
      throw syntaxError(source, line, cause);
    }
  };
  for await (const chunk of unixChunks(source)) {
    heldLength += chunk.length;
    feed(() => {
      const bytes = Buffer.from(chunk);
      for (let start = 0; start < bytes.length; ) {
        const end = bytes.indexOf(10, start) + 1 || bytes.length;
        tokenizer.write(bytes.subarray(start, end));
        if (bytes[end - 1] === 10) line++;
        start = end;
      }
    });
    yield* found.splice(0);
    if (heldLength > MAX_RECORD_LENGTH) throw recordTooLong(`${source.label}, line ${line}`);
  }
  feed(() => {
    tokenizer.end();
    if (opened.length > 0) throw new Error("ended inside a value");
  });
  yield* found;
}

/** The keys of the object that a document starts with, and whether each holds an array. */
export async function* topLevelKeys(
  source: TextSource,
): AsyncGenerator<{ key: string; isArray: boolean }> {
  const tokenizer = new Tokenizer({ separator: "" });
  const found: { key: string; isArray: boolean }[] = [];
  let depth = 0;
  let ended = false;
  let lastText = "";
  let afterColon = false;
  tokenizer.onToken = ({ token, value }) => {
    if (ended) return;
    if (afterColon) found.push({ key: lastText, isArray: token === TokenType.LEFT_BRACKET });
    afterColon = depth === 1 && token === TokenType.COLON;
    if (token === TokenType.STRING) lastText = String(value);
    if (OPENERS.includes(token)) depth++;
    if (CLOSERS.includes(token)) ended = --depth === 0;
  };
  // Whoever reads the values next meets the same fault, and knows its line.
  tokenizer.onError = () => {
    ended = true;
  };
  for await (const chunk of unixChunks(source)) {
    tokenizer.write(chunk);
    yield* found.splice(0);
    if (ended) return;
  }
}
