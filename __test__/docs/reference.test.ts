import { expect, test } from "vitest";
import { Graph, LociDB } from "../../src-ts/index.js";
import { expectCode, openAt } from "../support/database.js";
import { codeBlocks, pageText } from "../support/manual.js";

/** A class's methods, the inherited ones too. */
function methodsOf(prototype: object): string[] {
  if (prototype === Object.prototype) return [];
  const own = Object.getOwnPropertyNames(prototype).filter((name) => name !== "constructor");
  return [...own, ...methodsOf(Object.getPrototypeOf(prototype))];
}

test.each([
  ["LociDB", LociDB, ["api"]],
  ["Graph", Graph, ["graph", "provenance"]],
])("the manual names every method of %s", (_, { prototype }, pages) => {
  const text = pages.map((page) => pageText(`docs/${page}.md`)).join();
  const isNamed = (name: string) => RegExp(`[\`.]${name}[(\`]`).test(text);
  expect(methodsOf(prototype).filter((name) => !isNamed(name))).toEqual([]);
});

test("the MQL page's statements run, and its error is the real one", async () => {
  const db = await openAt(":memory:");
  for (const statement of codeBlocks("docs/mql.md", "sql")) await db.query(statement);
  expect((await db.stats()).nodeCount).toBe(1);
  const { message } = await expectCode(db.query("RECALL contnet FROM memory"), "PARSE");
  expect(codeBlocks("docs/mql.md", "text")).toEqual([message]);
});
