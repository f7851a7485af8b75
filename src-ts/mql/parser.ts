// A recursive-descent parser for MQL. The grammar is in docs/mql.md.

import { describe, suggest } from "../options.js";
import { MEMORY_TYPES } from "../store/memory-types.js";
import { parseIsoTime } from "../time.js";
import {
  COMPARABLE,
  type Comparison,
  type Condition,
  FIELDS,
  type Field,
  type Literal,
  type MemorizeStatement,
  type Operator,
  type RecallStatement,
  type Statement,
} from "./statement.js";
import { type Token, Tokens } from "./tokens.js";

const DEFAULT_LIMIT = 10;

const STAR_COLUMNS = (
  ["content", "importance", "similarity", "entity_tags", "scope", "timestamp", "id"] as const
).map((name) => ({ name, field: FIELDS[name] }));

const OPERATORS: Record<string, Operator> = {
  "=": "=",
  "==": "=",
  "!=": "!=",
  "<>": "!=",
  "<": "<",
  "<=": "<=",
  ">": ">",
  ">=": ">=",
};

/** How each key of `MEMORIZE` reads its value. */
const PAIRS: Partial<Record<Field, (tokens: Tokens) => unknown>> = {
  content: string,
  entities: (tokens) => list(tokens, string),
  scope: string,
  type: memoryType,
  importance: number,
  author: string,
  thread: string,
  key: string,
  occurredAt: (tokens) => new Date(time(tokens)),
};

/** Parses one statement. Anything outside the grammar is a `PARSE` error that shows its place. */
export function parse(source: string): Statement {
  const tokens = new Tokens(source);
  let statement: Statement;
  if (tokens.accept("RECALL")) statement = recall(tokens);
  else if (tokens.accept("MEMORIZE")) statement = memorize(tokens);
  else throw tokens.unexpected("RECALL or MEMORIZE");
  if (tokens.at("OR")) {
    throw tokens.error(
      tokens.current.start,
      "There is no OR. Use IN or ENTITY_MATCH for a choice.",
    );
  }
  tokens.accept(";");
  tokens.take("the end of the statement", "end");
  return statement;
}

function recall(tokens: Tokens): RecallStatement {
  const statement: RecallStatement = {
    kind: "recall",
    columns: tokens.accept("*") ? STAR_COLUMNS : columns(tokens),
    similarTo: null,
    conditions: [],
    asOf: null,
    limit: DEFAULT_LIMIT,
  };
  const asOf = (): void => {
    if (statement.asOf !== null || !tokens.accept("AS")) return;
    tokens.expect("OF");
    statement.asOf = time(tokens);
  };
  tokens.expect("FROM", "memory");
  asOf();
  if (tokens.accept("WHERE")) {
    do {
      if (tokens.at("SIMILAR_TO")) similarTo(tokens, statement);
      else statement.conditions.push(condition(tokens));
    } while (tokens.accept("AND"));
  }
  asOf();
  if (tokens.accept("LIMIT")) statement.limit = integer(tokens);
  asOf();
  return statement;
}

function columns(tokens: Tokens): RecallStatement["columns"] {
  const found: RecallStatement["columns"] = [];
  do {
    if (tokens.at("FROM")) throw tokens.unexpected("a field");
    const token = tokens.take('a field or "*"', "word");
    // A row's key follows the statement's spelling, but not its shouting.
    const name = /^[a-z]/.test(token.text) ? token.text : token.text.toLowerCase();
    found.push({ name, field: fieldOf(tokens, token, "a field", () => true) });
  } while (tokens.accept(","));
  return found;
}

function fieldOf(
  tokens: Tokens,
  { text, start }: Token,
  what: string,
  isAllowed: (field: Field) => boolean,
  keywords: string[] = [],
): Field {
  const plain = (name: string): string => name.toLowerCase().replaceAll("_", "");
  const allowed = Object.entries(FIELDS).filter(([, field]) => isAllowed(field));
  const found = allowed.find(([name]) => plain(name) === plain(text));
  if (found) return found[1];
  const names = [...allowed.map(([name]) => name), ...keywords];
  throw tokens.error(start, `${describe(text)} is not ${what}. ${suggest(text, names)}`);
}

function similarTo(tokens: Tokens, statement: RecallStatement): void {
  const { start } = tokens.next();
  if (statement.similarTo) throw tokens.error(start, "A statement takes only one SIMILAR_TO.");
  tokens.expect("(");
  const text = checked(tokens, string, (value) => value.trim() !== "", "The text is empty.");
  let threshold = 0;
  if (tokens.accept(",")) {
    tokens.expect("threshold", "=");
    const problem = "A threshold is a cosine, from -1 to 1.";
    threshold = checked(tokens, number, (value) => Math.abs(value) <= 1, problem);
  }
  tokens.expect(")");
  statement.similarTo = { text, threshold };
}

function condition(tokens: Tokens): Condition {
  if (tokens.accept("ENTITY_MATCH")) {
    tokens.expect("(");
    const entities = list(tokens, () => tokens.take("a tag", "string", "word", "number").text);
    tokens.expect(")");
    return { kind: "entities", entities };
  }
  if (tokens.accept("metadata")) {
    tokens.expect(".");
    const field = tokens.take("a metadata field", "word", "string").text;
    return { kind: "metadata", field, comparison: comparison(tokens, literal, true) };
  }
  const token = tokens.take("a condition", "word");
  const keywords = ["SIMILAR_TO", "ENTITY_MATCH", "metadata"];
  const named = fieldOf(tokens, token, "a condition", (name) => name in COMPARABLE, keywords);
  const field = named as keyof typeof COMPARABLE;
  const kind = COMPARABLE[field];
  if (kind === "time" && tokens.accept("WITHIN")) {
    tokens.expect("LAST");
    const days = integer(tokens);
    if (!tokens.accept("DAY")) tokens.expect("DAYS");
    return { kind: "window", days };
  }
  const read = field === "type" ? memoryType : { number, time, text: stringOrNull }[kind];
  return { kind: "field", field, comparison: comparison(tokens, read, kind !== "text") };
}

function comparison(
  tokens: Tokens,
  read: (tokens: Tokens) => Literal,
  isOrdered: boolean,
): Comparison {
  if (tokens.accept("IN")) return { operator: "in", values: list(tokens, read) };
  const operator = tokens.current.kind === "symbol" ? OPERATORS[tokens.current.text] : undefined;
  const isEquality = operator === "=" || operator === "!=";
  if (!operator || !(isOrdered || isEquality)) {
    throw tokens.unexpected(isOrdered ? "=, !=, <, <=, >, >= or IN" : "=, != or IN");
  }
  tokens.next();
  const canCompare = (value: Literal): boolean =>
    isEquality || typeof value === "number" || typeof value === "string";
  const value = checked(tokens, read, canCompare, "Only numbers and strings have an order.");
  return { operator, value };
}

function memorize(tokens: Tokens): MemorizeStatement {
  const { start } = tokens.current;
  tokens.expect("{");
  const item: Record<string, unknown> = {};
  do {
    if (tokens.at("}")) break;
    const token = tokens.take("a key", "word", "string");
    const field = fieldOf(tokens, token, "a key of MEMORIZE", (name) => name in PAIRS);
    if (field in item) throw tokens.error(token.start, `${describe(token.text)} is given twice.`);
    tokens.expect(":");
    item[field] = PAIRS[field]?.(tokens);
  } while (tokens.accept(","));
  if (!tokens.accept("}")) throw tokens.unexpected('"," or "}"');
  if (!("content" in item)) throw tokens.error(start, "MEMORIZE needs a content.");

  const clause = tokens.current;
  const autoScore = tokens.accept("WITH");
  if (autoScore) tokens.expect("AUTO_SCORE");
  if (autoScore && "importance" in item) {
    throw tokens.error(clause.start, "Give an importance or AUTO_SCORE, not both.");
  }
  return { kind: "memorize", item, autoScore };
}

function list<Item>(tokens: Tokens, read: (tokens: Tokens) => Item): Item[] {
  tokens.expect("[");
  const items: Item[] = [];
  do {
    if (tokens.at("]")) break;
    items.push(read(tokens));
  } while (tokens.accept(","));
  if (!tokens.accept("]")) throw tokens.unexpected('"," or "]"');
  return items;
}

/** Reads a value, and points at it if it fails a test. */
function checked<Value>(
  tokens: Tokens,
  read: (tokens: Tokens) => Value,
  isValid: (value: Value) => boolean,
  problem: string,
): Value {
  const { start } = tokens.current;
  const value = read(tokens);
  if (!isValid(value)) throw tokens.error(start, problem);
  return value;
}

function string(tokens: Tokens): string {
  return tokens.take("a string in quotes", "string").text;
}

function stringOrNull(tokens: Tokens): string | null {
  return tokens.accept("NULL") ? null : string(tokens);
}

function memoryType(tokens: Tokens): string {
  const { start } = tokens.current;
  const text = string(tokens);
  if (MEMORY_TYPES.some((type) => type === text)) return text;
  throw tokens.error(start, `${describe(text)} is not a type. ${suggest(text, MEMORY_TYPES)}`);
}

function number(tokens: Tokens): number {
  const read = (): number => Number(tokens.take("a number", "number").text) + 0;
  return checked(tokens, read, Number.isFinite, "This number is too large.");
}

function integer(tokens: Tokens): number {
  const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
  return checked(tokens, number, isCount, "Expected a whole number of 0 or more.");
}

function time(tokens: Tokens): number {
  const problem = 'Expected an ISO time such as "2026-03-20" or "2026-03-20T12:00:00Z".';
  return checked(tokens, () => parseIsoTime(string(tokens)), Number.isFinite, problem);
}

function literal(tokens: Tokens): Literal {
  if (tokens.accept("TRUE")) return true;
  if (tokens.accept("FALSE")) return false;
  if (tokens.current.kind === "number") return number(tokens);
  if (tokens.current.kind === "string" || tokens.at("NULL")) return stringOrNull(tokens);
  throw tokens.unexpected("a string, a number, TRUE, FALSE or NULL");
}
