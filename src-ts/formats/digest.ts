import { derivedId } from "../memory/ids.js";

/** 32 hex digits that depend on the parts alone, for ids and keys that a repeat must find again. */
export function digest(...parts: unknown[]): string {
  return derivedId([JSON.stringify(parts)]);
}
