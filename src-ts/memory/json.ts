// Takes a caller's value as JSON, refusing what JSON would silently change.

import { isRecord, mustBe } from "../options.js";
import type { JsonObject, JsonValue } from "../store/records.js";
import { checkTime, isDate } from "../time.js";
import { LIMITS, overLimit, RecordSize } from "./limits.js";

/** What a value is counted as in a record, besides its text. */
const VALUE_BYTES = 8;

/** A copy of a JSON value. A `Date` becomes ISO text, and an `undefined` field is left out. */
export function checkJson(value: unknown, name: string, size = new RecordSize()): JsonValue {
  // Measuring first keeps a huge or circular value from being copied at all.
  measure(value, name, size, 1);
  return copy(value);
}

/** As `checkJson`, for a value that must be an object. */
export function checkJsonObject(value: unknown, name: string, size?: RecordSize): JsonObject {
  if (!isRecord(value)) throw mustBe(name, "an object", value);
  return checkJson(value, name, size) as JsonObject;
}

function measure(value: unknown, name: string, size: RecordSize, depth: number): void {
  if (typeof value === "string") {
    size.addText(value);
  } else if (Array.isArray(value) || isRecord(value)) {
    if (depth > LIMITS.nesting) {
      throw overLimit(`${name} is nested more than ${LIMITS.nesting} levels deep, or is circular.`);
    }
    measureMembers(value, name, size, depth + 1);
  } else if (isDate(value)) {
    checkTime(value, `A date in ${name}`);
  } else if (value !== null && typeof value !== "boolean" && !Number.isFinite(value)) {
    throw mustBe(`Each value in ${name}`, "one that JSON can hold", value);
  }
}

function measureMembers(
  container: unknown[] | Record<string, unknown>,
  name: string,
  size: RecordSize,
  depth: number,
): void {
  if (Array.isArray(container)) {
    size.add(container.length * VALUE_BYTES);
    for (const item of container) measure(item, name, size, depth);
    return;
  }
  for (const key of Object.keys(container)) {
    size.add(VALUE_BYTES);
    size.addText(key);
    if (container[key] !== undefined) measure(container[key], name, size, depth);
  }
}

function copy(value: unknown): JsonValue {
  if (typeof value === "string") return value.toWellFormed();
  if (typeof value === "number") return value + 0;
  if (typeof value === "boolean" || value === null) return value;
  if (Array.isArray(value)) return value.map(copy);
  if (!isRecord(value)) return (value as Date).toISOString();

  let object: JsonObject = {};
  for (const key of Object.keys(value)) {
    if (value[key] === undefined) continue;
    // Assigning to `__proto__` would set the prototype, where a computed key makes a field.
    if (key === "__proto__") object = { ...object, [key]: copy(value[key]) };
    else object[key.toWellFormed()] = copy(value[key]);
  }
  return object;
}
