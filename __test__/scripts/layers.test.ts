import { describe, expect, it } from "vitest";
import { importFaults } from "../../scripts/lib/layers.mjs";

describe("the check on the direction of imports", () => {
  it("lets a module import packages, its neighbours and what is below it", () => {
    const source = 'import "node:fs"; import "./a.js"; import { b } from "../store/b.js";';
    expect(importFaults("memory/x.ts", source)).toEqual([]);
  });

  it.each([
    'import { a } from "../../memory/a.js";',
    'import type { A } from "../../index.js";',
    'export * from "../../cli/a.js";',
    'const a = await import("../../recall/a.js");',
    'import "../../../scripts/a.mjs";',
  ])("refuses %s in the store", (source) => {
    expect(importFaults("store/file/x.ts", source)).toEqual([expect.stringContaining("imports")]);
  });

  it("refuses a folder that it does not know", () => {
    expect(importFaults("misc/x.ts", "")).toEqual([expect.stringContaining("no layer")]);
  });
});
