// `locidb/langgraph`. It stands apart from `locidb/langchain`, which works without LangGraph.

export { LociStore, type StoreOptions } from "./langgraph/store.js";
