import { describe, expect, it } from "vitest";
import { refuseCycles } from "../../scripts/lib/bundle.mjs";

const check = (imports: Record<string, string[]>) => () =>
  refuseCycles(new Map(Object.entries(imports)));

describe("the build's check on chunks", () => {
  it("allows two chunks to share a third", () => {
    expect(check({ a: ["b", "c"], b: ["c"], c: ["node:fs"] })).not.toThrow();
  });

  it("names a cycle", () => {
    expect(check({ a: ["b"], b: ["c"], c: ["b"] })).toThrow("a > b > c > b");
  });
});
