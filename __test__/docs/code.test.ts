// Runs every TypeScript and JavaScript block of the manual, on the built package.

import { createRequire } from "node:module";
import { join } from "node:path";
import ts from "typescript";
import { expect, it, onTestFinished, vi } from "vitest";
import { ROOT } from "../../scripts/lib/run.mjs";
import { startProvider } from "../adapters/provider/index.js";
import { codeBlocks, PAGES } from "../support/manual.js";
import { tempPostgresUrl } from "../support/postgres.js";
import { tempFolder } from "../support/temp.js";
import { fillSampleFolder } from "./sample-folder.js";

const load = createRequire(join(ROOT, "package.json"));
const locidb: typeof import("../../src-ts/index.js") = load("locidb");
const AsyncFunction = (async () => {}).constructor as FunctionConstructor;

/** What the examples of a page take for granted, besides the package's exports and an open `db`. */
const GIVEN: Record<string, () => object> = {
  "docs/api.md": () => ({ askModel: async () => "A summary" }),
  "docs/graph.md": () => ({ graph: locidb.Graph.open(":memory:") }),
  "docs/adapters.md": () => ({
    ...load("locidb/ai"),
    ...load("locidb/langchain"),
    generateText: load("ai").generateText,
    wrapLanguageModel: load("ai").wrapLanguageModel,
    createAgent: load("langchain").createAgent,
    OpenAI: load("openai").OpenAI,
    Anthropic: load("@anthropic-ai/sdk").Anthropic,
    openai: load("@ai-sdk/openai").createOpenAI().chat,
    model: new (load("@langchain/openai").ChatOpenAI)({ model: "gpt-4o" }),
    memory: new (load("locidb/anthropic").LociAnthropicMemory)(":memory:"),
    prompt: "Which snacks should I avoid?",
    messages: [{ role: "user", content: "Where do we deploy?" }],
    earlier: [],
    tools: [],
  }),
};

async function runExample(source: string, given: object): Promise<void> {
  const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
  const { outputText, diagnostics } = ts.transpileModule(source, {
    compilerOptions,
    reportDiagnostics: true,
  });
  expect(diagnostics).toEqual([]);
  const scope = {
    ...locidb,
    ...given,
    require: load,
    exports: {},
    console: { log() {}, error() {} },
  };
  // In a block, the example may declare a name that it is also given.
  await AsyncFunction(...Object.keys(scope), `{${outputText}}`)(...Object.values(scope));
}

/** Gives the running test a folder to stand in, and servers of its own in place of any other. */
async function enterSandbox(needsServer: boolean): Promise<void> {
  const folder = tempFolder();
  await fillSampleFolder(folder);
  process.chdir(folder);
  const [provider, server] = [await startProvider(), needsServer ? await tempPostgresUrl() : ""];
  vi.stubEnv("DATABASE_URL", server);
  vi.stubEnv("OPENAI_BASE_URL", `${provider.url}/v1`);
  vi.stubEnv("ANTHROPIC_BASE_URL", provider.url);
  for (const name of ["OPENAI_API_KEY", "ANTHROPIC_API_KEY"]) vi.stubEnv(name, "test");

  const [realFetch, realOpen] = [fetch, locidb.LociDB.open.bind(locidb.LociDB)];
  vi.spyOn(globalThis, "fetch").mockImplementation(async (url, init) => {
    expect(new URL(url instanceof Request ? url.url : url).origin).toBe(provider.url);
    return realFetch(url, init);
  });
  const opened: { close(): Promise<void> }[] = [];
  vi.spyOn(locidb.LociDB, "open").mockImplementation(async (location, options) => {
    const db = await realOpen(location?.startsWith("postgres") ? server : location, options);
    opened.push(db);
    return db;
  });
  onTestFinished(async () => {
    await Promise.all(opened.map((db) => db.close()));
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
    process.chdir(ROOT);
  });
}

const examplesOf = (page: string): string[] => codeBlocks(page, "ts", "js");

it.each(PAGES.filter((page) => examplesOf(page).length > 0))("%s runs", async (page) => {
  const examples = examplesOf(page);
  await enterSandbox(examples.some((source) => source.includes('open("postgres')));
  const db = await locidb.LociDB.open("given.loci");
  // Old enough to be compressed.
  await db.memorizeMany(new Array(2).fill({ content: "An outage", occurredAt: "2020-01-01" }));
  const given = { db, ...GIVEN[page]?.() };
  for (const source of examples) {
    await expect(runExample(source, given), source).resolves.toBeUndefined();
  }
  expect(await db.check()).toEqual({ ok: true, problems: [] });
});

it("fails an example that the package would refuse", async () => {
  const source =
    'import { LociDB } from "locidb"; await LociDB.open(":memory:", { readonly: true });';
  await expect(runExample(source, {})).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});
