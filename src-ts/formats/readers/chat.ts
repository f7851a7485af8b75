// What the two chat exports share.

import type { JsonValue } from "../../store/records.js";
import { readTime } from "../input/dates.js";
import { BadRecord, type ImportRecord } from "./reader.js";

/** The ids from a root down to `leaf`. */
export function branchTo(leaf: string, parentOf: (id: string) => string | undefined): string[] {
  const branch = new Set<string>();
  for (let id: string | undefined = leaf; id !== undefined; id = parentOf(id)) {
    if (branch.has(id)) throw new BadRecord("its messages are each other's parents");
    branch.add(id);
  }
  return [...branch].reverse();
}

/** A time that another product wrote, if there is one. */
export function optionalDate(value: JsonValue | undefined): Date | undefined {
  if (!value) return undefined;
  const time = readTime(value);
  if (time === undefined) throw new BadRecord(`the date ${value} is ambiguous`);
  return new Date(time);
}

/** One `skipped` record for each of `count` things. */
export function skipped(count: number, reason: string): ImportRecord[] {
  return Array.from({ length: count }, () => ({ kind: "skipped", reason }));
}

export const OTHER_BRANCH = "messages that were edited or retried, off the live branch";
export const NO_TEXT = "messages without text";
