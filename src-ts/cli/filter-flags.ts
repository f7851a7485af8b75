// The flags that select memories, shared by every command that takes a filter.

import { type Command, InvalidArgumentError } from "commander";
import type { Filter } from "../memory/inputs.js";
import { numberValue, repeated } from "./command.js";

/** The values of the flags that `addFilterFlags` adds. */
export interface FilterFlags extends Omit<Filter, "timeWindowDays"> {
  days?: number;
}

/** A time as given, but for a bare date, which as a point in history means the end of that day. */
export function endOfDay(text: string): string {
  return /^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T23:59:59.999Z` : text;
}

/** Parses an option's value as a JSON object. */
export function objectValue(text: string): Record<string, unknown> {
  const value = jsonOrText(text);
  if (typeof value === "object" && value !== null && !Array.isArray(value)) {
    return value as Record<string, unknown>;
  }
  throw new InvalidArgumentError('Give a JSON object, such as {"team": "core"}.');
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Splits `NAME=VALUE`. */
export function pairValue(text: string): [name: string, value: string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InvalidArgumentError("Give NAME=VALUE.");
  return [name, value];
}

function whereValue(text: string, earlier: object = {}): object {
  if (text.trimStart().startsWith("{")) return { ...earlier, ...objectValue(text) };
  const [field, value] = pairValue(text);
  // A shell cannot tell the number 7 from the text "7", so either matches.
  return { ...earlier, [field]: { in: [value, jsonOrText(value)] } };
}

/** Adds `--scope` alone. */
export function addScopeFlag(command: Command): Command {
  return command.option("-s, --scope <scope>", "only this scope");
}

/** Adds a flag for each field of a filter. */
export function addFilterFlags(command: Command): Command {
  return addScopeFlag(command)
    .option("-e, --entities <tag>", "with this tag; repeat it for any of several", repeated)
    .option("--type <type>", "memory, correction, preference or fact")
    .option("--author <name>", "said by this author")
    .option("--thread <id>", "in this conversation")
    .option("-m, --min-importance <0..1>", "at least this important", numberValue)
    .option("-d, --days <n>", "that happened in the last n days", numberValue)
    .option("--after <time>", "that happened at or after this time")
    .option("--before <time>", "that happened before this time")
    .option("--as-of <time>", "as held at this time, or at the end of this day", endOfDay)
    .option("--where <field=value>", "with this metadata; or JSON, for other tests", whereValue);
}

/** The filter among a command's options. */
export function filterOf(flags: FilterFlags): Filter {
  const { scope, entities, type, author, thread, minImportance, after, before, asOf, where } =
    flags;
  const timeWindowDays = flags.days;
  return {
    scope,
    entities,
    type,
    author,
    thread,
    minImportance,
    timeWindowDays,
    after,
    before,
    asOf,
    where,
  };
}
