// Replies from the addon: JSON, in which a value that `JSON.parse` would change is wrapped in a tag.

import { Float } from "./float.js";

/** Parses a reply. With `exactFloats`, a whole float becomes a {@link Float}. */
export function decode<Result>(json: string, exactFloats: boolean): Result {
  const parsed: unknown = JSON.parse(json);
  return (json.includes('{"$') ? untag(parsed, exactFloats) : parsed) as Result;
}

function untag(value: unknown, exactFloats: boolean): unknown {
  if (typeof value !== "object" || value === null) return value;
  let container = value as Record<string, unknown>;
  const keys = Array.isArray(value) ? [] : Object.keys(container);
  const tag = keys.length === 1 ? keys[0] : undefined;
  if (tag === "$int") return BigInt(container.$int as string);
  if (tag === "$float") {
    const number = Number(container.$float);
    return exactFloats && Number.isInteger(number) ? new Float(number) : number;
  }
  if (tag === "$map") container = container.$map as Record<string, unknown>;
  // `JSON.parse` made every key an own property, so assigning even to `__proto__` is safe.
  for (const key of Object.keys(container)) container[key] = untag(container[key], exactFloats);
  return container;
}
