// LangGraph's tests on an item's value and on a namespace.

import { isDeepStrictEqual } from "node:util";
import type { MatchCondition } from "@langchain/langgraph-checkpoint";
import { describe, invalid, isRecord, mustBe, suggest } from "../../options.js";

type Test = (value: unknown) => boolean;

const equals = (wanted: unknown): Test => {
  return (value) => isDeepStrictEqual(value, wanted);
};
const not = (test: Test): Test => {
  return (value) => !test(value);
};

function among(list: unknown): Test {
  if (!Array.isArray(list)) throw mustBe("The value of $in or $nin", "an array", list);
  return (value) => list.some((wanted) => isDeepStrictEqual(value, wanted));
}

/** Compares as numbers, or as text when one of two strings is no number, such as a date. */
function ordered(holds: (difference: number) => boolean): (bound: unknown) => Test {
  return (bound) => (value) => {
    const difference = Number(value) - Number(bound);
    const asText = Number.isNaN(difference) && typeof value === "string";
    if (!asText || typeof bound !== "string") return holds(difference);
    return holds(Number(value > bound) - Number(value < bound));
  };
}

const OPERATORS: Record<string, (operand: unknown) => Test> = {
  $eq: equals,
  $ne: (unwanted) => not(equals(unwanted)),
  $gt: ordered((difference) => difference > 0),
  $gte: ordered((difference) => difference >= 0),
  $lt: ordered((difference) => difference < 0),
  $lte: ordered((difference) => difference <= 0),
  $in: among,
  $nin: (list) => not(among(list)),
};

function testsOf(condition: unknown): Test[] {
  const entries = isRecord(condition) ? Object.entries(condition) : [];
  if (!entries.some(([name]) => name.startsWith("$"))) return [equals(condition)];
  return entries.map(([name, operand]) => {
    const operator = Object.hasOwn(OPERATORS, name) ? OPERATORS[name] : undefined;
    if (operator) return operator(operand);
    const known = Object.keys(OPERATORS);
    throw invalid(`A filter has no operator ${describe(name)}. ${suggest(name, known)}`);
  });
}

/** Whether a value's fields pass every test of a filter. */
export function valueFilter(filter: object = {}): (value: Record<string, unknown>) => boolean {
  const fields = Object.entries(filter).map(([name, tests]) => ({ name, tests: testsOf(tests) }));
  return (value) => fields.every(({ name, tests }) => tests.every((test) => test(value[name])));
}

/** Whether a namespace starts or ends with a path, in which `*` is any label. */
export function matches(namespace: string[], { matchType, path }: MatchCondition): boolean {
  const start = matchType === "prefix" ? 0 : namespace.length - path.length;
  return (
    path.length <= namespace.length &&
    path.every((label, index) => label === "*" || label === namespace[start + index])
  );
}
