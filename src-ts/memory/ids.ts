import { createHash, randomFillSync } from "node:crypto";
import { LociError } from "../errors.js";
import { checkString, describe } from "../options.js";

export const ID_DIGITS = 32;

const BATCH = 128;
/** A batch that is used up sooner than this is part of a bulk write. */
const BULK_MS = 100;

const pool = Buffer.alloc(BATCH * 16);
let digits = "";
let used = 0;
let madeAt = Number.NEGATIVE_INFINITY;

/** A random UUID as 32 hex digits. They are made in batches, because one at a time is slow. */
export function newId(): string {
  if (used === digits.length) makeBatch();
  used += ID_DIGITS;
  return digits.slice(used - ID_DIGITS, used);
}

/**
 * In bulk, a batch's ids share their first three digits, which leaves each 110 random bits of its
 * own. They then go to a few pages of a store's index, and not each to a page of its own.
 */
function makeBatch(): void {
  const shared = performance.now() - madeAt < BULK_MS ? 0xfff0 : 0;
  const lead = randomFillSync(pool).readUInt16BE(0) & shared;
  for (let start = 0; start < pool.length; start += 16) {
    pool.writeUInt16BE((pool.readUInt16BE(start) & ~shared) | lead, start);
    pool[start + 6] = ((pool[start + 6] as number) & 0x0f) | 0x40;
    pool[start + 8] = ((pool[start + 8] as number) & 0x3f) | 0x80;
  }
  [digits, used, madeAt] = [pool.toString("hex"), 0, performance.now()];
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
