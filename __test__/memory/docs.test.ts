import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { LociDB } from "../../src-ts/index.js";
import { expectCode, openAt } from "../support/database.js";

const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

function page(name: string): string {
  return readFileSync(new URL(`../../docs/${name}`, import.meta.url), "utf8");
}

function blocks(name: string, language: string): string[] {
  const fenced = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms");
  return Array.from(page(name).matchAll(fenced), (match) => match[1] as string);
}

test("the API page names every method", () => {
  const methods = Object.getOwnPropertyNames(LociDB.prototype).filter((n) => n !== "constructor");
  const text = page("api.md");
  expect(methods.filter((name) => !new RegExp(`\`${name}[(\`]`).test(text))).toEqual([]);
});

test("the API page's examples run", async () => {
  const db = await openAt(":memory:");
  await db.memorizeMany(new Array(2).fill({ content: "old", occurredAt: "2020-01-01" }));
  const askModel = vi.fn(async () => "a summary");
  // The first imports the package, and the packaging tests run it.
  const examples = blocks("api.md", "ts").slice(1);
  for (const example of examples) {
    await AsyncFunction("db", "askModel", "console", example)(db, askModel, { log: vi.fn() });
  }
  expect(askModel).toHaveBeenCalledOnce();
  expect(await db.stats()).toMatchObject({ nodeCount: 5, scopes: ["global", "user:ada"] });
});

test("the MQL page's statements run, and its error is the real one", async () => {
  const db = await openAt(":memory:");
  for (const statement of blocks("mql.md", "sql")) await db.query(statement);
  expect((await db.stats()).nodeCount).toBe(1);
  const { message } = await expectCode(db.query("RECALL contnet FROM memory"), "PARSE");
  expect(blocks("mql.md", "text")).toEqual([`${message}\n`]);
});
