import { mustBe } from "../options.js";

// A registered symbol, so that the ESM and CommonJS builds know each other's floats.
const BRAND = Symbol.for("locidb.Float");

/**
 * A number that is stored as a Float64 even when it is whole: `new Float(1)` is `1.0`, which the
 * graph tells from the integer `1`.
 */
export class Float {
  /** The plain number. */
  readonly value: number;

  constructor(value: number) {
    if (typeof value !== "number") throw mustBe("The value of a Float", "a number", value);
    this.value = value;
  }

  /** Lets it take part in arithmetic and comparisons. */
  valueOf(): number {
    return this.value;
  }

  /** `JSON.stringify` writes the plain number. `formatExactJson` keeps the `.0`. */
  toJSON(): number {
    return this.value;
  }
}

Object.defineProperty(Float.prototype, BRAND, { value: true });

/** Whether a value is a {@link Float}. */
export function isFloat(value: unknown): value is Float {
  return typeof value === "object" && value !== null && BRAND in value;
}
