// The shape of a call's code, and the checks of input that several calls share.

import type { Filter } from "../../index.js";
import { checkOptions, checkString, invalid, optional } from "../../options.js";
import type { Paged } from "../protocol.js";
import type { Subject } from "../subject.js";

/** What the page sent, unchecked. */
export type Input = Record<string, unknown>;

/** Answers one call. The signal says that the page has stopped waiting. */
export type Handler<Result = unknown> = (
  subject: Subject,
  input: Input,
  signal: AbortSignal,
) => Result | Promise<Result>;

/** A handler for each call of a protocol. */
export type Handlers<Protocol> = {
  [Name in keyof Protocol]: Protocol[Name] extends (input: never) => infer Result
    ? Handler<Result>
    : never;
};

/** How many rows a list shows at once. */
export const PAGE_SIZE = 20;

const FILTER_FIELDS = ["scope", "entities", "type", "author", "thread", "after", "before", "asOf"];

/** The input's filter. The memory API checks its values. */
export function filterOf(input: Input): Filter {
  return checkOptions(input.filter, FILTER_FIELDS, "filter") as Filter;
}

/** A field of text that may be left out. */
export function textOf(input: Input, name: string): string | undefined {
  return optional(input[name], name, checkString);
}

/** For a list whose cursor is the number of rows before the page. */
export function offsetOf(input: Input): number {
  const cursor = textOf(input, "cursor") ?? "0";
  if (!/^\d{1,9}$/.test(cursor)) throw unknownCursor();
  return Number(cursor);
}

/** The error for a cursor that no page gave. */
export function unknownCursor(): Error {
  return invalid("This page of the list does not exist. Start again from the first.");
}

/** The page of `rows` that starts at `offset`, with only its own rows converted. */
export function pageOf<Row, Item>(
  rows: readonly Row[],
  offset: number,
  convert: (row: Row, index: number) => Item,
  size = PAGE_SIZE,
): Paged<Item> {
  const end = offset + size;
  return {
    items: rows.slice(offset, end).map((row, index) => convert(row, offset + index)),
    cursor: end < rows.length ? String(end) : null,
    total: rows.length,
  };
}
