// Keeps a reply within what a model's context can spare: long values are cut, and long lists paged.

import { isFloat } from "../graph/float.js";
import { firstOf } from "../memory/text.js";
import { describe, invalid, isRecord } from "../options.js";
import { toJson } from "./json.js";

/** Estimated tokens of one reply. */
export const BUDGET = {
  /** A result goes out as text and as structured content, and the two together stay under 8,000. */
  usual: 3400,
  /** liel's results go out as text alone. */
  textOnly: 7000,
  /** For a caller who has said how many results it wants. */
  requested: 16_000,
} as const;

/** The most items that one page is tried with. */
const MAX_PAGE = 1000;
/** Leaves ids and times whole. */
const SHORTEST_TEXT = 40;

const TOKEN = /[A-Z]?[a-z]{1,3}|\d{1,3}|[!-/:-@[-`{-~]{1,2}|[^ ]/g;

/** More than today's tokenizers make of prose, ids or JSON. Other scripts count by their bytes. */
function estimateTokens(text: string): number {
  const extraBytes = Buffer.byteLength(text) - text.length;
  return Math.max((text.match(TOKEN)?.length ?? 0) + extraBytes * 0.75, text.length / 4);
}

/** Whether a value's JSON is within so many tokens. */
export function fits(value: unknown, tokens: number): boolean {
  const json = toJson(value);
  return json.length <= tokens * 4 && estimateTokens(json) <= tokens;
}

/** The largest number from `least` to `most` that passes, or else `least`. */
function largest(least: number, most: number, passes: (count: number) => boolean): number {
  if (most <= least || passes(most)) return most;
  let [low, high] = [least, most];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** A record that may have had its values cut. */
export type Clipped<Value> = Value & { truncated?: true };

/** The record if it fits. If not, it keeps its fields, with their longest texts and lists cut. */
export function clip<Value extends object>(record: Value, tokens: number): Clipped<Value> {
  if (fits(record, tokens)) return record;
  const cutTo = (length: number): Clipped<Value> => {
    const fields = Object.entries(record).map(([name, value]) => [name, shorten(value, length)]);
    return { ...Object.fromEntries(fields), truncated: true };
  };
  return cutTo(largest(0, Math.ceil(tokens * 4), (length) => fits(cutTo(length), tokens)));
}

/** The text if it fits, or else its start. */
export function clipText(text: string, tokens: number): string {
  return clip({ text }, tokens).text;
}

function shorten(value: unknown, length: number): unknown {
  const items = Math.floor(length / 8);
  if (typeof value === "string") {
    const start = firstOf(value, Math.max(length, SHORTEST_TEXT));
    return start === value ? value : `${start}…`;
  }
  if (Array.isArray(value)) return value.slice(0, items).map((item) => shorten(item, length));
  if (!isRecord(value) || isFloat(value)) return value;
  const fields = Object.entries(value).slice(0, items);
  return Object.fromEntries(fields.map((field) => field.map((part) => shorten(part, length))));
}

/** The result that holds as many of `available` items as fit, and at least one. */
export function mostThatFit<Result>(
  available: number,
  tokens: number,
  build: (count: number) => Result,
): Result {
  return build(largest(1, available, (count) => fits(build(count), tokens)));
}

/** Where a page starts, and how large it may be. */
export interface Window {
  offset: number;
  tokens: number;
}

/** An array, or something that fetches its items when they are wanted. */
export interface List<Item> {
  length: number;
  slice(from: number, to: number): Item[];
}

/** A list whose items are prepared only for the page that shows them. */
export function mapped<Item, Shown>(list: List<Item>, show: (item: Item) => Shown): List<Shown> {
  return { length: list.length, slice: (from, to) => list.slice(from, to).map(show) };
}

/**
 * One page of a report that has several lists, which are read as one, in their order. `next` is
 * the offset of the page after, or null.
 */
export function pageOf<Items extends Record<string, unknown>, Report>(
  lists: { [Name in keyof Items]: List<Items[Name]> },
  { offset, tokens }: Window,
  build: (page: { [Name in keyof Items]: Items[Name][] }) => Report,
): Page<Report> {
  const candidates: [name: string, item: unknown][] = [];
  let total = 0;
  for (const [name, list] of Object.entries<List<unknown>>(lists)) {
    const from = Math.max(offset - total, 0);
    const to = Math.min(from + MAX_PAGE - candidates.length, list.length);
    if (from < to) for (const item of list.slice(from, to)) candidates.push([name, item]);
    total += list.length;
  }
  return mostThatFit(candidates.length, tokens, (count) => {
    const page = Object.fromEntries(Object.keys(lists).map((name) => [name, [] as unknown[]]));
    for (const [name, item] of candidates.slice(0, count)) page[name]?.push(item);
    const next = offset + count < total ? offset + count : null;
    return { report: build(page as Parameters<typeof build>[0]), next };
  });
}

/** Part of a report, and the offset at which the rest starts. */
export interface Page<Report> {
  report: Report;
  next: number | null;
}

/** The window of a call that has a `cursor`, and perhaps a number of results that it asks for. */
export function windowOf(cursor: string | undefined, requested?: unknown): Window {
  if (cursor && !/^\d{1,9}$/.test(cursor)) {
    throw invalid(`${describe(cursor)} is no cursor. Pass the one from the reply before.`);
  }
  const tokens = requested === undefined ? BUDGET.usual : BUDGET.requested;
  return { offset: Number(cursor ?? 0), tokens };
}

/** A page as a tool's result. */
export function withCursor<Report>({ report, next }: Page<Report>) {
  return { ...report, cursor: next === null ? null : String(next) };
}
