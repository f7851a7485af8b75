// Graph values as JSON, which has no room for some of them.

import { formatExactJson } from "../graph/exact-json.js";
import { isFloat } from "../graph/float.js";
import { isRecord } from "../options.js";

/** JSON that any client reads unchanged: an integer beyond 2^53, or NaN, becomes a string. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) =>
    typeof item === "bigint" || isNonFinite(item) ? String(item) : item,
  );
}

/** JSON as liel writes it, with every digit of an integer and the `.0` of a float. */
export function toExactJson(value: unknown): string {
  return formatExactJson(finite(value));
}

function isNonFinite(value: unknown): boolean {
  return typeof value === "number" && !Number.isFinite(value);
}

function finite(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(finite);
  if (!isRecord(value) || isFloat(value)) return isNonFinite(value) ? String(value) : value;
  const fields = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(fields.map(([name, item]) => [name, finite(item)]));
}
