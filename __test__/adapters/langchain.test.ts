import { BaseMemory } from "@langchain/core/memory";
import { SystemMessage } from "@langchain/core/messages";
import { ChatPromptTemplate, MessagesPlaceholder } from "@langchain/core/prompts";
import { RunnablePassthrough } from "@langchain/core/runnables";
import { MemorySaver } from "@langchain/langgraph";
import { createAgent } from "langchain";
import { describe, expect, it } from "vitest";
import { LociLangChainMemory, LociRetriever } from "../../src-ts/adapters/langchain.js";
import { openAt, textsOf } from "../support/database.js";
import { chatAnthropic, chatOpenAI } from "./drivers.js";
import { startProvider } from "./provider/index.js";

const FACT = "The launch is on 3 March";
const REPLY = "Bergen gets plenty of rain.";

describe("LociLangChainMemory", () => {
  it.each([
    ["OpenAI", chatOpenAI],
    ["Anthropic", chatAnthropic],
  ])("serves a chain on %s, and traces the exchange", async (_, chatModel) => {
    const db = await openAt(":memory:");
    const { id } = await db.memorize(FACT);
    await db.setPersona("name", "Ada");
    const provider = await startProvider(REPLY);
    const memory = new LociLangChainMemory(db, { returnMessages: true });
    const prompt = ChatPromptTemplate.fromMessages([
      new MessagesPlaceholder("history"),
      ["human", "{input}"],
    ]);
    const history = async (inputs: object) => (await memory.loadMemoryVariables(inputs)).history;
    const chain = RunnablePassthrough.assign({ history })
      .pipe(prompt)
      .pipe(chatModel(provider.url));
    const inputs = { input: "Tell me when the launch is" };
    await memory.saveContext(inputs, { output: await chain.invoke(inputs) });

    expect(memory).toBeInstanceOf(BaseMemory);
    expect(provider.prompts[0]?.system).toBe(`## User Profile\n- **Name**: Ada\n[Memory] ${FACT}`);
    expect(await db.traces()).toMatchObject([
      { query: inputs.input, memoryIds: [id], response: REPLY },
    ]);
    expect(textsOf((await db.list()).memories)).toEqual([REPLY, inputs.input, FACT]);
  });

  it("keeps the other fields of an agent's system message", async () => {
    const provider = await startProvider(REPLY);
    const middleware = [new LociLangChainMemory(await openAt(":memory:")).middleware()];
    const systemPrompt = new SystemMessage({ content: "Be brief.", name: "rules" });
    const agent = createAgent({ model: chatOpenAI(provider.url), systemPrompt, middleware });
    await agent.invoke({ messages: [{ role: "user", content: "Hello there" }] });
    expect(provider.prompts[0]?.body.messages).toMatchObject([
      { role: "system", name: "rules" },
      {},
    ]);
  });

  it("gives text under its key, nothing without input, and keeps all on clear", async () => {
    const db = await openAt(":memory:");
    const memory = new LociLangChainMemory(db, { memoryKey: "notes" });
    await memory.saveContext({ question: FACT }, { answer: FACT });
    await memory.saveContext({ question: FACT }, { answer: "" });
    await memory.clear();

    expect(memory.memoryKeys).toEqual(["notes"]);
    expect(await memory.loadMemoryVariables({ other: "launch" })).toEqual({ notes: "" });
    expect((await memory.loadMemoryVariables({ query: "launch" })).notes).toContain(
      `user: ${FACT}`,
    );
    expect(textsOf((await db.list()).memories)).toEqual([FACT]);
    expect(await db.traces()).toHaveLength(2);
  });

  it("takes an agent's thread_id for the thread, and adds nothing to its state", async () => {
    const db = await openAt(":memory:");
    const provider = await startProvider(REPLY);
    const middleware = [new LociLangChainMemory(db).middleware()];
    const agent = createAgent({
      model: chatAnthropic(provider.url),
      middleware,
      checkpointer: new MemorySaver(),
    });
    const run = { configurable: { thread_id: "bees" } };
    const { messages } = await agent.invoke(
      { messages: [{ role: "user", content: "I keep bees" }] },
      run,
    );

    expect(messages.map((message) => message.type)).toEqual(["human", "ai"]);
    expect((await db.count({ thread: "bees" })).total).toBe(2);
  });
});

describe("the retrievers", () => {
  it("give documents, within their filter", async () => {
    const db = await openAt(":memory:");
    const { id } = await db.memorize(FACT, { scope: "work", metadata: { source: "plan.md" } });
    await db.memorize("The boat launch is in June", { scope: "home" });
    const metadata = { source: "plan.md", scope: "work", score: expect.any(Number) };
    const expected = [{ id, pageContent: FACT, metadata }];

    expect(await new LociRetriever(db).invoke("launch")).toHaveLength(2);
    expect(await new LociRetriever(db, { scope: "work" }).invoke("launch")).toMatchObject(expected);
    const retriever = new LociLangChainMemory(db, { scope: "work" }).asRetriever();
    expect(await retriever.batch(["launch", ""])).toMatchObject([expected, []]);
  });
});
