// Checks for the kinds of value that the memory API takes. Each text comes back well-formed.

import { arrayOf, checkString, integerFrom, invalid, mustBe, numberIn, oneOf } from "../options.js";
import { MEMORY_TYPES } from "../store/memory-types.js";
import { isLongerThan, LIMITS, overLimit } from "./limits.js";
import type { MemoryType } from "./types.js";

export const DEFAULT_SCOPE = "global";

export const checkType = oneOf<MemoryType>(MEMORY_TYPES);
export const checkFraction = numberIn(0, 1);
export const checkCosine = numberIn(-1, 1);
export const checkDays = numberIn(0);
export const checkCount = integerFrom(0);
export const checkPositive = integerFrom(1);

/** Any text of up to 1 MiB. */
export function checkText(value: unknown, name: string): string {
  const text = checkString(value, name);
  if (isLongerThan(text, LIMITS.textBytes)) {
    throw overLimit(`${name} is over the limit of 1 MiB. Split it into smaller texts.`);
  }
  return text.toWellFormed();
}

/** A memory's text, which must say something. */
export function checkContent(value: unknown, name = "content"): string {
  const text = checkText(value, name);
  if (text.trim() === "") throw invalid(`${name} is empty. Give some text to remember.`);
  return text;
}

/** A question or a statement of up to 64 KiB. */
export function checkQuery(value: unknown, name = "query"): string {
  const text = checkString(value, name);
  if (isLongerThan(text, LIMITS.queryBytes)) {
    throw overLimit(`${name} is over the limit of 64 KiB. Shorten it.`);
  }
  return text.toWellFormed();
}

/** A scope, a tag, a key or the like. */
export function checkName(value: unknown, name: string): string {
  if (typeof value !== "string" || value === "") throw mustBe(name, "a non-empty string", value);
  if (isLongerThan(value, LIMITS.recordBytes)) {
    throw overLimit(`${name} is over the limit of 64 MiB for a record.`);
  }
  return value.toWellFormed();
}

export const checkNames = arrayOf(checkName);

/** A memory's tags. */
export function checkTags(value: unknown, name: string): string[] {
  if (Array.isArray(value) && value.length > LIMITS.tags) {
    throw overLimit(`A memory has at most ${LIMITS.tags} tags, and ${name} has ${value.length}.`);
  }
  return checkNames(value, name);
}

/** How many of the best to take. */
export function checkTopK(value: unknown, name: string): number {
  if (typeof value === "number" && value > LIMITS.topK) {
    throw overLimit(`${name} is at most 10,000, not ${value}. Use list to go through more.`);
  }
  return checkPositive(value, name);
}

/** The size of a page, or `fallback`. `Infinity` gives undefined, which to a store is no limit. */
export function pageLimit(value: unknown, fallback: number, name = "limit"): number | undefined {
  return value === Number.POSITIVE_INFINITY ? undefined : checkPositive(value ?? fallback, name);
}

/** A vector of finite 32-bit numbers. With `borrow`, a `Float32Array` is not copied. */
export function checkVector(value: unknown, name: string, borrow = false): Float32Array {
  const isTyped = ArrayBuffer.isView(value) && "length" in value;
  if (!isTyped && !Array.isArray(value)) throw mustBe(name, "an array of numbers", value);
  const values = value as ArrayLike<unknown>;
  if (values.length > LIMITS.dimensions) {
    throw overLimit(`A vector has at most 8,192 dimensions, and ${name} has ${values.length}.`);
  }
  if (values.length === 0) throw invalid(`${name} is empty. Give its numbers, or leave it out.`);

  let vector: Float32Array;
  if (value instanceof Float32Array) vector = borrow ? value : new Float32Array(value);
  else vector = toFloat32(values);
  if (!isAllFinite(vector)) {
    const index = vector.findIndex((number) => !Number.isFinite(number));
    throw mustBe(`${name}[${index}]`, "a finite 32-bit number", values[index]);
  }
  return vector;
}

function toFloat32(values: ArrayLike<unknown>): Float32Array {
  const vector = new Float32Array(values.length);
  for (let i = 0; i < vector.length; i++) {
    const value = values[i];
    vector[i] = typeof value === "number" ? value : Number.NaN;
  }
  return vector;
}

/** 32-bit values cannot overflow a 64-bit sum, so the sum is finite only if each of them is. */
function isAllFinite(vector: Float32Array): boolean {
  let sum = 0;
  let i = 0;
  // Four to a step, so that the additions need not wait for each other.
  for (; i + 3 < vector.length; i += 4) {
    const first = (vector[i] as number) + (vector[i + 1] as number);
    sum += first + ((vector[i + 2] as number) + (vector[i + 3] as number));
  }
  for (; i < vector.length; i++) sum += vector[i] as number;
  return Number.isFinite(sum);
}
