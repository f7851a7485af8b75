// `locidb/langchain`. It needs `@langchain/core`.

export { type LangChainMemoryOptions, LociLangChainMemory } from "./langchain/memory.js";
export type { LociAgentMiddleware } from "./langchain/middleware.js";
export { LociRetriever, type RetrieverOptions } from "./langchain/retriever.js";
export type { AdapterOptions, TurnOptions } from "./pipeline/options.js";
