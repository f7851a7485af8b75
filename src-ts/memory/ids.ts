import { createHash, randomFillSync } from "node:crypto";
import { LociError } from "../errors.js";
import { checkString, describe } from "../options.js";

export const ID_DIGITS = 32;

const pool = Buffer.alloc(128 * 16);
let digits = "";
let used = 0;

/** A random UUID as 32 hex digits. They are made in batches, because one at a time is slow. */
export function newId(): string {
  if (used === digits.length) {
    randomFillSync(pool);
    for (let start = 0; start < pool.length; start += 16) {
      pool[start + 6] = ((pool[start + 6] as number) & 0x0f) | 0x40;
      pool[start + 8] = ((pool[start + 8] as number) & 0x3f) | 0x80;
    }
    digits = pool.toString("hex");
    used = 0;
  }
  used += ID_DIGITS;
  return digits.slice(used - ID_DIGITS, used);
}

/** An id that is the same wherever the same parts are met, so that copies agree on it. */
export function derivedId(parts: readonly string[]): string {
  return createHash("sha256").update(parts.join("\n")).digest("hex").slice(0, ID_DIGITS);
}

/** Whether a text has the form of an id. A store is only ever asked about such texts. */
export function isId(text: string): boolean {
  return /^[0-9a-f]{32}$/.test(text);
}

/** The error for an id that names no memory, or one of another scope. */
export function memoryNotFound(id: string): LociError {
  const advice = isId(id) ? "It may have been erased." : "An id is 32 hex digits.";
  return new LociError("MEMORY_NOT_FOUND", `No memory has the id ${describe(id)}. ${advice}`);
}

/** The id of a memory that must exist. */
export function checkMemoryId(value: unknown, name = "id"): string {
  const id = checkString(value, name);
  if (!isId(id)) throw memoryNotFound(id);
  return id;
}
