// JSON and text as liel writes them, in which `1.0` and every digit of an Int64 survive.

import { loadAddon } from "../native/addon.js";
import { callNative } from "../native/errors.js";
import type { TaggedProperties } from "../store/records.js";
import { decode } from "./decode.js";
import { Encoder } from "./encoder.js";
import type { GraphProperties, GraphValue } from "./types.js";

/** A report puts a few levels of its own around values that are as deep as they may be. */
const MAX_LEVELS = 64;

/** Reads JSON, giving a `bigint` beyond 2^53 and a `Float` for `1.0`. `PARSE` names the place. */
export function parseExactJson(json: string | Uint8Array): GraphValue {
  const bytes = typeof json === "string" ? Buffer.from(json) : json;
  return decode(
    callNative(() => loadAddon().parseExactJson(bytes)),
    true,
  );
}

/** Writes JSON with sorted keys: on one line, or `indented` by two spaces. No newline ends it. */
export function formatExactJson(value: unknown, { indented = false } = {}): string {
  const bytes = new Encoder().value(value, MAX_LEVELS).finish();
  return callNative(() => loadAddon().formatExactJson(bytes, indented));
}

/** Properties as a store takes them. */
export function toTagged(properties: GraphProperties): TaggedProperties {
  const json = Buffer.from(formatExactJson(properties));
  return JSON.parse(callNative(() => loadAddon().parseExactJson(json)));
}

/** The value as identity strings show it, which is how Python does. */
export function repr(value: GraphValue): string {
  const bytes = new Encoder().value(value, MAX_LEVELS).finish();
  return callNative(() => loadAddon().repr(bytes));
}
