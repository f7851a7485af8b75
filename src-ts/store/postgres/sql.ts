// Statements as templates in which every value becomes a parameter.

import { encodeJson, encodeText } from "./encoding.js";

/** Where a store's objects are. Statements name them in full, and depend on no `search_path`. */
export interface Namespaces {
  store: string;
  pgvector: string;
}

type Value = string | number | boolean | null | Buffer | readonly string[];

/** A parameter that is sent once, however often a statement uses it. */
class Parameter {
  constructor(readonly value: Value) {}
}

type Piece = string | Parameter | Sql | ((namespaces: Namespaces) => string);

/** A statement, or a part of one. */
export class Sql {
  constructor(private readonly pieces: readonly Piece[]) {}

  /** The text and values for the driver. */
  render(namespaces: Namespaces): { text: string; values: Value[] } {
    const numbers = new Map<Parameter, number>();
    const textOf = (piece: Piece): string => {
      if (typeof piece === "string") return piece;
      if (typeof piece === "function") return piece(namespaces);
      if (piece instanceof Sql) return piece.pieces.map(textOf).join("");
      if (!numbers.has(piece)) numbers.set(piece, numbers.size + 1);
      return `$${numbers.get(piece)}`;
    };
    const text = textOf(this);
    return { text, values: [...numbers.keys()].map(({ value }) => value) };
  }
}

/** The template tag. A `Sql` is spliced in, and anything else is a parameter. */
export function sql(texts: TemplateStringsArray, ...values: (Sql | Value)[]): Sql {
  return new Sql(
    texts.flatMap((text, index): Piece[] => {
      const value = values[index];
      if (value === undefined) return [text];
      return [text, value instanceof Sql ? value : new Parameter(storedForm(value))];
    }),
  );
}

function storedForm(value: Value): Value {
  if (typeof value === "string") return encodeText(value);
  return Array.isArray(value) ? value.map(encodeText) : value;
}

/** SQL text of our own making, never a user's. */
export function raw(text: string | number): Sql {
  return new Sql([String(text)]);
}

/** A `jsonb` parameter. */
export function json(value: unknown): Sql {
  return jsonText(encodeJson(value));
}

/** A `jsonb` parameter whose text is in the stored form already. */
export function jsonText(stored: string): Sql {
  return new Sql([new Parameter(stored), "::jsonb"]);
}

/** The parts with a separator between them. */
export function join(parts: readonly Sql[], separator: string): Sql {
  return new Sql(parts.flatMap((part, index) => (index === 0 ? [part] : [separator, part])));
}

/** A condition that holds when all of those that are given do. */
export function all(...conditions: (Sql | false | undefined)[]): Sql {
  const given = conditions.filter((condition) => condition instanceof Sql);
  return given.length === 0 ? sql`true` : sql`(${join(given, " AND ")})`;
}

/**
 * Whether a value is among a query's results, by a hash table that is made at the first need. A plain
 * IN may become a nested loop, and does when the planner expects many results or very few.
 */
export function isAmong(value: Sql, query: Sql): Sql {
  return sql`(${value} IN (SELECT unnest(ARRAY(${query})))) IS TRUE`;
}

/** Quotes the name of a schema, a role or the like. */
export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The store's schema, as in `${STORE}.memories`. */
export const STORE: Sql = new Sql([({ store }) => quote(store)]);

/** The schema that pgvector is installed in. */
export const PGVECTOR: Sql = new Sql([({ pgvector }) => quote(pgvector)]);
