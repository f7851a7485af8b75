import { describe, expect, test } from "vitest";
import { arrayOf, checkOptions, checkString, integerFrom, numberIn } from "../src-ts/options.js";
import { checkTime, formatDay } from "../src-ts/time.js";

describe("checkOptions", () => {
  const known = ["topK", "scope", "minImportance", "timeWindowDays"];

  test.each([
    ["top_k", "topK"],
    ["topk", "topK"],
    ["scpoe", "scope"],
    ["importance", "minImportance"],
    ["time_window", "timeWindowDays"],
  ])("names the key nearest to %s", (wrong, nearest) => {
    expect(() => checkOptions({ [wrong]: 1 }, known, "recall")).toThrow(
      `recall has no option "${wrong}". Did you mean "${nearest}"?`,
    );
  });

  test("lists every key when none is close", () => {
    expect(() => checkOptions({ zzz: 1 }, known, "recall")).toThrow(known.join(", "));
  });

  test.each([[5], ["scope"], [[]], [new Map()], [() => {}]])("refuses %o as options", (value) => {
    expect(() => checkOptions(value, known, "recall")).toThrow("must be an object");
  });

  test("takes no options, and objects of any class", () => {
    expect(checkOptions(undefined, known, "recall")).toEqual({});
    const bare = Object.assign(Object.create(null), { topK: 1 });
    expect(checkOptions(bare, known, "recall").topK).toBe(1);
  });

  test("keeps a message short and free of control characters", () => {
    const key = `\u001b[2J${"x".repeat(1_000_000)}`;
    expect(() => checkOptions({ [key]: 1 }, known, "recall")).toThrow(/^[ -~…]{1,250}$/);
  });
});

test("number checks refuse what is not a number in range", () => {
  for (const value of [Number.NaN, Number.POSITIVE_INFINITY, "1", -0.1, 1n]) {
    expect(() => numberIn(0)(value, "x")).toThrow("x must be a number of 0 or more");
  }
  expect(() => integerFrom(1)(1.5, "x")).toThrow("x must be a whole number of 1 or more, not 1.5.");
});

test("a hole in an array is checked like any item", () => {
  expect(() => arrayOf(checkString)(new Array(2), "tags")).toThrow("Each item of tags");
});

describe("times", () => {
  test.each([
    ["2026-03-20", "2026-03-20T00:00:00.000Z"],
    ["2026-03-20T12:30", "2026-03-20T12:30:00.000Z"],
    ["2026-03-20 12:30:05", "2026-03-20T12:30:05.000Z"],
    ["2026-03-20T12:00:00.000137+00:00", "2026-03-20T12:00:00.000Z"],
    ["2026-03-20T12:00:00.5-08:00", "2026-03-20T20:00:00.500Z"],
    ["2026-03-20T01:00:00+0530", "2026-03-19T19:30:00.000Z"],
    ["2024-02-29t00:00z", "2024-02-29T00:00:00.000Z"],
    ["0099-01-01", "0099-01-01T00:00:00.000Z"],
  ])("reads %s", (text, instant) => {
    expect(new Date(checkTime(text, "t")).toISOString()).toBe(instant);
  });

  test.each([
    ["2026-02-30"],
    ["2026-13-01"],
    ["2026-03-20T25:00"],
    ["03/04/2026"],
    ["yesterday"],
    [""],
    [1_700_000_000],
    [new Date(Number.NaN)],
  ])("refuses %o", (value) => {
    expect(() => checkTime(value, "t")).toThrow(
      expect.objectContaining({ code: "INVALID_ARGUMENT" }),
    );
  });

  test("formats a day before 1970", () => {
    expect(formatDay(-1)).toBe("1969-12-31");
  });
});
