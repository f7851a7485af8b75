// Values on their way into the addon: checked, and packed into one buffer in liel's encoding of a
// value (a tag byte and a body), so that a batch of any size crosses the boundary once.

import { LociError } from "../errors.js";
import { describe, invalid, mustBe } from "../options.js";
import { isFloat } from "./float.js";

const TAG = { null: 0, bool: 1, int: 2, float: 3, text: 4, list: 5, map: 6 } as const;
const MAX_DEPTH = 32;
const MAX_RECORD_BYTES = 64 * 2 ** 20;
/** Up to this length, copying ASCII by hand is faster than a call into Node. */
const SHORT_TEXT = 32;

/** Refuses anything but a string that UTF-8 can hold. */
export function checkText(value: unknown, name: string): string {
  if (typeof value !== "string") throw mustBe(name, "a string", value);
  if (!value.isWellFormed()) throw invalid(`${name} holds half of a surrogate pair.`);
  return value;
}

/** Whether a value is an object literal, from any realm, and not an instance of some class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Packs values one after another. Every method throws on what the graph cannot store. */
export class Encoder {
  #buffer = Buffer.allocUnsafe(256);
  #length = 0;
  /** The top-level property being written, for messages. */
  #property = "";

  finish(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  /** Four bytes with no tag. */
  u32(value: number): this {
    this.#reserve(4);
    this.#length = this.#buffer.writeUInt32LE(value, this.#length);
    return this;
  }

  label(label: unknown): this {
    this.#tag(TAG.text).#utf8(checkText(label, "A label"));
    return this;
  }

  labels(labels: unknown): this {
    if (!Array.isArray(labels)) throw mustBe("labels", "an array of strings", labels);
    this.#tag(TAG.list).u32(labels.length);
    for (const label of labels) this.label(label);
    return this;
  }

  properties(properties: unknown): this {
    if (properties === undefined || properties === null) return this.#tag(TAG.map).u32(0);
    if (!isPlainObject(properties)) throw mustBe("properties", "a plain object", properties);
    const names = Object.keys(properties);
    const start = this.#length;
    this.#tag(TAG.map).u32(names.length);
    for (const name of names) {
      this.#property = name;
      this.#utf8(name);
      this.value(properties[name], MAX_DEPTH);
    }
    // The engine would notice too, but perhaps halfway through a batch.
    if (this.#length - start > MAX_RECORD_BYTES) {
      throw new LociError("LIMIT_EXCEEDED", "A record holds 64 MiB at most. Split this one.");
    }
    return this;
  }

  /** A value with at most `levels` containers inside one another. */
  value(value: unknown, levels: number): this {
    if (typeof value === "string") this.#tag(TAG.text).#utf8(value);
    else if (typeof value === "number") this.#number(value);
    else if (typeof value === "boolean") this.#tag(TAG.bool).#tag(Number(value));
    else if (typeof value === "bigint") this.#bigint(value);
    else if (value === null) this.#tag(TAG.null);
    else if (isFloat(value)) this.#float(value.value);
    else if (Array.isArray(value) || isPlainObject(value)) this.#container(value, levels);
    else {
      throw this.#refuse(
        `${describe(value)}. Use null, a boolean, a number, a bigint, a string, an array or a ` +
          "plain object",
      );
    }
    return this;
  }

  #container(value: unknown[] | Record<string, unknown>, levels: number): void {
    if (levels === 0) {
      const name = describe(this.#property);
      throw new LociError(
        "LIMIT_EXCEEDED",
        `The property ${name} nests more than ${MAX_DEPTH} levels deep, or contains itself.`,
      );
    }
    if (Array.isArray(value)) {
      const count = value.length;
      this.#tag(TAG.list).u32(count);
      for (let i = 0; i < count; i++) this.value(value[i], levels - 1);
      return;
    }
    const keys = Object.keys(value);
    this.#tag(TAG.map).u32(keys.length);
    for (const key of keys) {
      this.#utf8(key);
      this.value(value[key], levels - 1);
    }
  }

  #number(value: number): void {
    // An Int64 would lose the sign of -0, and cannot hold a whole number such as 1e21.
    const fits = value >= -(2 ** 63) && value < 2 ** 63 && !Object.is(value, -0);
    if (Number.isInteger(value) && fits) {
      this.#tag(TAG.int)
        .u32(value >>> 0)
        .u32(Math.floor(value / 2 ** 32) >>> 0);
    } else this.#float(value);
  }

  #bigint(value: bigint): void {
    if (BigInt.asIntN(64, value) !== value) {
      throw this.#refuse("an integer that does not fit in 64 bits. Store it as a string");
    }
    this.#tag(TAG.int).#reserve(8);
    this.#length = this.#buffer.writeBigInt64LE(value, this.#length);
  }

  #float(value: number): void {
    this.#tag(TAG.float).#reserve(8);
    this.#length = this.#buffer.writeDoubleLE(value, this.#length);
  }

  #utf8(text: string): void {
    if (text.length <= SHORT_TEXT && this.#ascii(text)) return;
    if (!text.isWellFormed()) throw this.#refuse("half of a surrogate pair");
    const size = Buffer.byteLength(text);
    this.u32(size).#reserve(size);
    this.#length += this.#buffer.write(text, this.#length, size);
  }

  /** Writes the text if it is all ASCII, and says whether it was. */
  #ascii(text: string): boolean {
    this.#reserve(4 + text.length);
    const buffer = this.#buffer;
    const start = this.#length + 4;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f) return false;
      buffer[start + i] = code;
    }
    this.#length = buffer.writeUInt32LE(text.length, this.#length) + text.length;
    return true;
  }

  #tag(byte: number): this {
    this.#reserve(1);
    this.#buffer[this.#length++] = byte;
    return this;
  }

  #reserve(size: number): void {
    const needed = this.#length + size;
    if (needed <= this.#buffer.length) return;
    if (needed >= 2 ** 31) {
      throw new LociError("LIMIT_EXCEEDED", "One call can pass 2 GiB at most. Split the batch.");
    }
    const larger = Buffer.allocUnsafe(Math.min(needed * 2, 2 ** 31));
    this.#buffer.copy(larger, 0, 0, this.#length);
    this.#buffer = larger;
  }

  #refuse(what: string): LociError {
    return invalid(`The property ${describe(this.#property)} cannot hold ${what}.`);
  }
}
