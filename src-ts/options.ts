// Checks what callers pass in. Each check gives the value back, or throws an error that names the
// argument, what it should be and what it was.

import { LociError } from "./errors.js";

/** An `INVALID_ARGUMENT` error. */
export function invalid(message: string): LociError {
  return new LociError("INVALID_ARGUMENT", message);
}

/** The error for an argument that is not what it must be. */
export function mustBe(name: string, expected: string, value: unknown): LociError {
  return invalid(`${name} must be ${expected}, not ${describe(value)}.`);
}

/** A value as a message shows it: short, and with control characters escaped. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return "a bigint";
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return "an array";
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  return kind === "Object" ? "an object" : `${/^[AEIO]/.test(kind) ? "an" : "a"} ${kind}`;
}

/** Whether a value is an object of fields, and not an array, a `Date`, a `Map` or the like. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype ||
    Object.prototype.toString.call(value) === "[object Object]"
  );
}

/**
 * Refuses anything but an object whose keys are all known, naming the nearest known key. Absent
 * options give an empty object. `call` is how the message names their owner, such as `recall`.
 */
export function checkOptions<Key extends string>(
  options: unknown,
  known: readonly Key[],
  call: string,
): Partial<Record<Key, unknown>> {
  if (options === undefined || options === null) return {};
  if (!isRecord(options)) throw mustBe(`The options of ${call}`, "an object", options);
  for (const key in options) {
    if (!known.includes(key as Key)) {
      throw invalid(`${call} has no option ${describe(key)}. ${suggest(key, known)}`);
    }
  }
  return options as Partial<Record<Key, unknown>>;
}

/** A sentence that names the known word nearest to a wrong one, and lists all if none is close. */
export function suggest(word: string, known: readonly string[]): string {
  const typed = comparable(word.slice(0, 64));
  let nearest: string | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const candidate of known) {
    const name = comparable(candidate);
    const distance = editDistance(typed, name) / Math.max(typed.length, name.length);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  if (nearest === undefined) return "It takes none.";
  const guess = `Did you mean "${nearest}"?`;
  return least < 0.4 || known.length === 1 ? guess : `${guess} Known: ${known.join(", ")}.`;
}

function comparable(name: string): string {
  return name.toLowerCase().replace(/[-_$]/g, "");
}

/** Levenshtein distance. */
function editDistance(left: string, right: string): number {
  let row = Array.from({ length: right.length + 1 }, (_, column) => column);
  for (let i = 0; i < left.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < right.length; j++) {
      const replaced = (row[j] as number) + (left[i] === right[j] ? 0 : 1);
      next.push(Math.min(replaced, (row[j + 1] as number) + 1, (next[j] as number) + 1));
    }
    row = next;
  }
  return row[right.length] as number;
}

/** Checks a value unless it is absent. `null` counts as absent, as it does in results. */
export function optional<Value>(
  value: unknown,
  name: string,
  check: (value: unknown, name: string) => Value,
): Value | undefined {
  return value === undefined || value === null ? undefined : check(value, name);
}

/** `true` or `false`. */
export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value !== "boolean") throw mustBe(name, "true or false", value);
  return value;
}

/** Any string, the empty one included. */
export function checkString(value: unknown, name: string): string {
  if (typeof value !== "string") throw mustBe(name, "a string", value);
  return value;
}

/** A check for a finite number within bounds, which are included. */
export function numberIn(min: number, max = Number.POSITIVE_INFINITY) {
  const expected = Number.isFinite(max) ? `from ${min} to ${max}` : `of ${min} or more`;
  return (value: unknown, name: string): number => {
    if (typeof value !== "number" || !Number.isFinite(value) || value < min || value > max) {
      throw mustBe(name, `a number ${expected}`, value);
    }
    return value + 0;
  };
}

/** A check for a whole number of at least `min`. */
export function integerFrom(min: number) {
  return (value: unknown, name: string): number => {
    if (!Number.isSafeInteger(value) || (value as number) < min) {
      throw mustBe(name, `a whole number of ${min} or more`, value);
    }
    return value as number;
  };
}

/** A check for one of a few words. */
export function oneOf<Choice extends string>(choices: readonly Choice[]) {
  return (value: unknown, name: string): Choice => {
    if (!choices.includes(value as Choice)) {
      throw mustBe(name, `one of ${choices.map((choice) => `"${choice}"`).join(", ")}`, value);
    }
    return value as Choice;
  };
}

/** A check for an array whose every item passes `check`. It gives a new array. */
export function arrayOf<Item>(check: (value: unknown, name: string) => Item) {
  return (value: unknown, name: string): Item[] => {
    if (!Array.isArray(value)) throw mustBe(name, "an array", value);
    const itemName = `Each item of ${name}`;
    const items: Item[] = [];
    for (let i = 0; i < value.length; i++) items.push(check(value[i], itemName));
    return items;
  };
}

/** A function. Its signature cannot be checked, so the caller states it. */
export function checkFunction<Callback extends (...args: never[]) => unknown>(
  value: unknown,
  name: string,
): Callback {
  if (typeof value !== "function") throw mustBe(name, "a function", value);
  return value as Callback;
}

/** An `AbortSignal`. */
export function checkSignal(value: unknown, name: string): AbortSignal {
  if (typeof (value as Partial<AbortSignal> | undefined)?.aborted !== "boolean") {
    throw mustBe(name, "an AbortSignal", value);
  }
  return value as AbortSignal;
}
