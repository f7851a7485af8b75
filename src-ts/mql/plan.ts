// Splits a statement's conditions into what a store can apply and a test for the rest.

import type { MetadataCondition, StoreFilter } from "../store/queries.js";
import type { MemoryFields } from "../store/records.js";
import { DAY_MS, EARLIEST_TIME } from "../time.js";
import type { Comparison, Condition, Literal, RecallStatement } from "./statement.js";

type Test = (memory: MemoryFields) => boolean;

/** A memory matches if it passes both. The filter lets through as little as it can. */
export interface Plan {
  filter: StoreFilter;
  test: Test;
}

const ORDERINGS = { "<": "lt", "<=": "lte", ">": "gt", ">=": "gte" } as const;

/** `now` is what windows are measured from. */
export function planOf({ conditions, asOf }: RecallStatement, now: number): Plan {
  const filter: StoreFilter = { asOf: asOf ?? undefined };
  const tests: Test[] = [];
  for (const condition of conditions) {
    switch (condition.kind) {
      case "window":
        happenedFrom(filter, now - condition.days * DAY_MS);
        break;
      case "metadata":
        filter.where ??= [];
        filter.where.push({ field: condition.field, ...metadataTest(condition.comparison) });
        break;
      case "entities":
        if (condition.entities.length === 0) break;
        filter.entities ??= condition.entities;
        tests.push((memory) => condition.entities.some((tag) => memory.entities.includes(tag)));
        break;
      case "field":
        narrow(filter, condition);
        tests.push((memory) => holds(memory[condition.field], condition.comparison));
        break;
    }
  }
  return { filter, test: (memory) => tests.every((test) => test(memory)) };
}

function metadataTest(comparison: Comparison): Omit<MetadataCondition, "field"> {
  if (comparison.operator === "in") return { in: comparison.values };
  const { operator, value } = comparison;
  if (operator === "=") return { in: [value] };
  return operator === "!=" ? { ne: value } : { [ORDERINGS[operator]]: value };
}

function narrow(filter: StoreFilter, { field, comparison }: Condition & { kind: "field" }): void {
  if (comparison.operator === "in" || comparison.operator === "!=") return;
  const { operator, value } = comparison;
  if (typeof value === "string") {
    if (field === "scope" || field === "type" || field === "author" || field === "thread") {
      filter[field] ??= value;
    }
    return;
  }
  if (typeof value !== "number") return;
  const isFloor = !operator.startsWith("<");
  const isCeiling = !operator.startsWith(">");
  if (field === "importance" && isFloor) {
    // For `>`, a double just above, since many memories may have the very value.
    const least = operator === ">" ? value + Math.abs(value) * 2 ** -53 * 1.001 : value;
    filter.minImportance = Math.max(filter.minImportance ?? 0, least);
  }
  if (field === "occurredAt" && isFloor) happenedFrom(filter, operator === ">" ? value + 1 : value);
  if (field === "occurredAt" && isCeiling) {
    const before = operator === "<" ? value : value + 1;
    filter.occurredBefore = Math.min(filter.occurredBefore ?? before, before);
  }
  if (field === "summaryLevel" && operator === "=" && [0, 1, 2, 3].includes(value)) {
    filter.summaryLevel ??= value;
  }
}

function happenedFrom(filter: StoreFilter, time: number): void {
  filter.occurredFrom = Math.max(filter.occurredFrom ?? EARLIEST_TIME, time);
}

function holds(actual: Literal, comparison: Comparison): boolean {
  if (comparison.operator === "in") return comparison.values.includes(actual);
  const [left, right] = [actual as number, comparison.value as number];
  switch (comparison.operator) {
    case "=":
      return left === right;
    case "!=":
      return left !== right;
    case "<":
      return left < right;
    case "<=":
      return left <= right;
    case ">":
      return left > right;
    case ">=":
      return left >= right;
  }
}
