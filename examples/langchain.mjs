// A LangChain agent that remembers across threads, and a LangGraph store in the same database.
// Needs OPENAI_API_KEY.

import { ChatOpenAI } from "@langchain/openai";
import { createAgent } from "langchain";
import { LociDB } from "locidb";
import { LociLangChainMemory } from "locidb/langchain";
import { LociStore } from "locidb/langgraph";

const db = await LociDB.open(process.argv[2] ?? ":memory:");
const memory = new LociLangChainMemory(db, { scope: "user:ada" });
const store = new LociStore(db);
const agent = createAgent({
  model: new ChatOpenAI({ model: "gpt-4o" }),
  middleware: [memory.middleware()],
  store,
});
const ask = (content, thread_id) =>
  agent.invoke({ messages: [{ role: "user", content }] }, { configurable: { thread_id } });

await ask("I am allergic to peanuts.", "monday");
const { messages } = await ask("Which snacks should I avoid?", "tuesday");
console.log(messages.at(-1).text);

await store.put(["recipes"], "satay", { name: "Chicken satay with peanut sauce" });
await store.put(["recipes"], "sorbet", { name: "Lemon sorbet" });
const [item] = await store.search(["recipes"], { query: "frozen citrus treat" });
console.log(item.value.name);

await db.close();
