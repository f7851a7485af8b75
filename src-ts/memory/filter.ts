// A caller's filter as the store takes it.

import { checkOptions, invalid, isRecord, mustBe, optional } from "../options.js";
import type { MetadataCondition, StoreFilter } from "../store/queries.js";
import type { JsonValue } from "../store/records.js";
import { checkTime, DAY_MS, EARLIEST_TIME } from "../time.js";
import { type MemoryContext, selectScope } from "./context.js";
import { checkJson } from "./json.js";
import { checkDays, checkFraction, checkName, checkNames, checkType } from "./values.js";

export const FILTER_OPTIONS = [
  "scope",
  "entities",
  "type",
  "author",
  "thread",
  "minImportance",
  "timeWindowDays",
  "after",
  "before",
  "asOf",
  "where",
] as const;

export type UncheckedFilter = Partial<Record<(typeof FILTER_OPTIONS)[number], unknown>>;

const ORDERINGS = ["gt", "gte", "lt", "lte"] as const;

/** Checks the filter among a call's options. On a scoped view it always names that scope. */
export function buildFilter(context: MemoryContext, given: UncheckedFilter): StoreFilter {
  const asOf = optional(given.asOf, "asOf", checkTime);
  let occurredFrom = optional(given.after, "after", checkTime);
  const days = optional(given.timeWindowDays, "timeWindowDays", checkDays);
  if (days !== undefined) {
    const windowStart = Math.ceil((asOf ?? context.now()) - days * DAY_MS);
    occurredFrom = Math.max(occurredFrom ?? EARLIEST_TIME, windowStart);
  }
  const entities = optional(given.entities, "entities", checkNames);
  return {
    scope: selectScope(context, given.scope),
    entities: entities?.length ? entities : undefined,
    type: optional(given.type, "type", checkType),
    author: optional(given.author, "author", checkName),
    thread: optional(given.thread, "thread", checkName),
    // Every memory passes 0, and a store is quickest with no test at all.
    minImportance: optional(given.minImportance, "minImportance", checkFraction) || undefined,
    occurredFrom,
    occurredBefore: optional(given.before, "before", checkTime),
    asOf,
    where: optional(given.where, "where", checkWhere),
  };
}

function checkWhere(where: unknown): MetadataCondition[] | undefined {
  if (!isRecord(where)) throw mustBe("where", "an object of metadata fields", where);
  const conditions = Object.entries(where).map(([field, test]) =>
    checkCondition(field.toWellFormed(), test),
  );
  return conditions.length > 0 ? conditions : undefined;
}

// An undefined value is refused: skipping its test would widen a filter that may separate users.
function checkCondition(field: string, test: unknown): MetadataCondition {
  const name = `where[${JSON.stringify(field.slice(0, 60))}]`;
  if (!isRecord(test)) return { field, in: [checkJson(test, name)] };

  const given = checkOptions(test, ["in", "ne", ...ORDERINGS], name);
  const condition: MetadataCondition = { field };
  if (given.in !== undefined) {
    if (!Array.isArray(given.in)) throw mustBe(`${name}.in`, "an array", given.in);
    condition.in = checkJson(given.in, `${name}.in`) as JsonValue[];
  }
  if (given.ne !== undefined) condition.ne = checkJson(given.ne, `${name}.ne`);
  for (const operator of ORDERINGS) {
    if (given[operator] === undefined) continue;
    const bound = checkJson(given[operator], `${name}.${operator}`);
    if (typeof bound !== "number" && typeof bound !== "string") {
      throw mustBe(`${name}.${operator}`, "a number or a string", bound);
    }
    condition[operator] = bound;
  }
  if (Object.keys(condition).length === 1) {
    throw invalid(`${name} has no test. Give a value, or one of in, ne, gt, gte, lt and lte.`);
  }
  return condition;
}
