/**
 * The package's entry points: `index` is `locidb`, and any other name is `locidb/NAME`. After a
 * change, `npm run build` brings the `exports` of package.json up to date.
 * @type {Record<string, string>}
 */
export const ENTRIES = {
  index: "src-ts/index.ts",
  openai: "src-ts/adapters/openai.ts",
  anthropic: "src-ts/adapters/anthropic.ts",
  langchain: "src-ts/adapters/langchain.ts",
  langgraph: "src-ts/adapters/langgraph.ts",
  ai: "src-ts/adapters/ai.ts",
  mcp: "src-ts/mcp/index.ts",
};

/** The `loci` command. */
export const COMMAND = "src-ts/cli/main.ts";

/** Files and folders that are copied to the top of `dist` unchanged, and run from there. */
export const ASSETS = ["src-ts/embed/local/inference-thread.cjs"];
