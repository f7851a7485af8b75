import { once } from "node:events";
import { existsSync } from "node:fs";
import type Anthropic from "@anthropic-ai/sdk";
import OpenAI from "openai";
import { Stream } from "openai/streaming";
import { describe, expect, expectTypeOf, it } from "vitest";
import { LociAnthropicMemory } from "../../src-ts/adapters/anthropic.js";
import { LociMemory } from "../../src-ts/adapters/openai.js";
import { expectCode, openAt, textsOf } from "../support/database.js";
import { testEmbedder } from "../support/embedder.js";
import { tempPath } from "../support/temp.js";
import { anthropicClient, CLAUDE, openAIClient } from "./drivers.js";
import { startProvider } from "./provider/index.js";

const FACT = "The launch is on 3 March";
const REPLY = "Bergen gets plenty of rain.";
const QUESTION = { role: "user", content: "When is the launch?" } as const;

async function setUp() {
  const db = await openAt(":memory:");
  await db.memorize(FACT);
  const provider = await startProvider(REPLY);
  const texts = async (): Promise<string[]> => textsOf((await db.list()).memories).reverse();
  const [openai, anthropic] = [openAIClient(provider.url), anthropicClient(provider.url)];
  return { db, provider, texts, openai, anthropic };
}

describe("chat", () => {
  it("sends OpenAI the system prompt, the history and then the message", async () => {
    const { db, provider, openai } = await setUp();
    const history = [{ role: "user", content: "Hi" } as const];
    const params = { userMessage: QUESTION.content, messages: history, temperature: 0 };
    const completion = await new LociMemory(db).chat(openai, {
      ...params,
      systemPrompt: "Be brief.",
    });

    expectTypeOf(completion).toEqualTypeOf<OpenAI.ChatCompletion>();
    expect(completion).toMatchObject({ choices: [{ message: { content: REPLY } }] });
    const system = { role: "system", content: expect.stringMatching(/^Be brief\.\n\n.*3 March/s) };
    expect(provider.prompts[0]?.body).toEqual({
      model: "gpt-4o",
      temperature: 0,
      messages: [system, ...history, QUESTION],
    });
    expect(history).toHaveLength(1);
  });

  it("sends Anthropic the prompt as system, and streams", async () => {
    const { db, provider, anthropic, texts } = await setUp();
    const params = { userMessage: QUESTION.content, stream: true } as const;
    const events = await new LociAnthropicMemory(db).chat(anthropic, params);
    for await (const event of events) {
      expectTypeOf(event).toEqualTypeOf<Anthropic.RawMessageStreamEvent>();
      if (event.type === "message_stop") break;
    }

    const system = expect.stringContaining(FACT);
    expect(provider.prompts[0]?.body).toMatchObject({
      max_tokens: 1024,
      system,
      messages: [QUESTION],
    });
    expect(await texts()).toEqual([FACT, QUESTION.content, REPLY]);
  });

  it("stores nothing of a stream that the caller leaves, though all of it has arrived", async () => {
    const { db, openai, texts } = await setUp();
    const stream = await new LociMemory(db).chat(openai, { messages: [QUESTION], stream: true });
    expect(stream).toBeInstanceOf(Stream);
    for await (const chunk of stream) if (chunk.choices[0]?.delta.content) break;

    expect(stream.controller.signal.aborted).toBe(true);
    expect([await texts(), await db.traces()]).toEqual([[FACT], []]);
  });

  it("recalls for a message that is longer than a query may be", async () => {
    const { db, provider, openai, texts } = await setUp();
    const userMessage = `When is the launch? ${"猫".repeat(40_000)}`;
    await new LociMemory(db).chat(openai, { userMessage });

    expect(provider.prompts[0]?.system).toContain(FACT);
    expect(await texts()).toEqual([FACT, userMessage, REPLY]);
  });

  it("refuses to send nothing", async () => {
    const { db, openai } = await setUp();
    await expectCode(new LociMemory(db).chat(openai, { userMessage: "" }), "INVALID_ARGUMENT");
  });
});

describe("wrap", () => {
  it("keeps the client's type, helpers and request ids, and leaves the original alone", async () => {
    const { db, provider, openai, texts } = await setUp();
    const wrapped = new LociMemory(db).wrap(openai).withOptions({ timeout: 100_000 });
    expectTypeOf(wrapped).toEqualTypeOf<OpenAI>();
    expect(wrapped).toBeInstanceOf(OpenAI);
    const request = { model: "gpt-4o", messages: [QUESTION] };
    const { data, request_id } = await wrapped.chat.completions.create(request).withResponse();
    const streamed = await wrapped.responses
      .stream({ model: "gpt-4o", input: "Hi" })
      .finalResponse();
    const parsed = await wrapped.chat.completions.parse(request);
    await openai.chat.completions.create(request);

    expect([data.id, request_id, parsed._request_id]).toEqual(["reply1", "request1", "request1"]);
    expect(streamed.status).toBe("completed");
    expect(provider.prompts.map(({ system }) => system !== "")).toEqual([true, true, true, false]);
    expect(await texts()).toEqual([FACT, QUESTION.content, REPLY, "Hi"]);
    await expect(wrapped.models.list()).rejects.toBeInstanceOf(OpenAI.NotFoundError);
  });

  it("stores a stream that is split with tee once", async () => {
    const { db, openai, texts } = await setUp();
    const { completions } = new LociMemory(db).wrap(openai).chat;
    const stream = await completions.create({
      model: "gpt-4o",
      messages: [QUESTION],
      stream: true,
    });
    for (const half of stream.tee())
      for await (const chunk of half) expect(chunk.id).toBe("reply1");

    expect(await texts()).toEqual([FACT, QUESTION.content, REPLY]);
    expect(await db.traces()).toHaveLength(1);
  });

  it("recalls once for a request that the SDK retries", async () => {
    const { db, provider, openai } = await setUp();
    provider.model = () => (provider.prompts.length === 1 ? { fault: "status" } : { text: REPLY });
    const { responses } = new LociMemory(db).wrap(openai);
    await responses.create({ model: "gpt-4o", input: QUESTION.content }, { maxRetries: 1 });

    expect(provider.prompts).toHaveLength(2);
    expect((await db.list()).memories.at(-1)).toMatchObject({ content: FACT, accessCount: 1 });
  });

  it("leaves Anthropic's cached system blocks as they are, and reads text beside an image", async () => {
    const { db, provider, anthropic, texts } = await setUp();
    const cached = {
      type: "text",
      text: "Be brief.",
      cache_control: { type: "ephemeral" },
    } as const;
    const image = {
      type: "image",
      source: { type: "base64", media_type: "image/png", data: "AA==" },
    } as const;
    await new LociAnthropicMemory(db).wrap(anthropic).beta.messages.create({
      model: CLAUDE,
      max_tokens: 100,
      system: [cached],
      messages: [{ role: "user", content: [image, { type: "text", text: QUESTION.content }] }],
    });

    const memories = { type: "text", text: expect.stringContaining(FACT) };
    expect(provider.prompts[0]?.body.system).toEqual([cached, memories]);
    expect(await texts()).toEqual([FACT, QUESTION.content, REPLY]);
  });
});

describe("an adapter's database", () => {
  it("is opened from a path at its first use, and closed with the adapter", async () => {
    const { openai } = await setUp();
    const dbPath = tempPath();
    const memory = new LociMemory({ dbPath, embedder: testEmbedder() });
    expect(existsSync(dbPath)).toBe(false);
    await memory.chat(openai, { userMessage: "I keep bees" });
    const db = await memory.db;
    await memory.close();

    await expectCode(db.stats(), "CLOSED");
    await expectCode(memory.chat(openai, { userMessage: "Hi" }), "CLOSED");
    expect((await (await openAt(dbPath)).stats()).nodeCount).toBe(2);
  });

  it("stays open if it is the caller's, and a scoped view confines the adapter", async () => {
    const { db, provider, openai } = await setUp();
    const memory = new LociMemory(db.scoped("user:ada"));
    await memory.chat(openai, { messages: [QUESTION] });
    await expectCode(
      memory.chat(openai, { userMessage: "Hi", scope: "global" }),
      "INVALID_ARGUMENT",
    );
    await memory.close();

    expect(provider.prompts[0]?.system).not.toContain(FACT);
    expect((await db.count({ scope: "user:ada" })).total).toBe(2);
  });

  it("warns the process of a failure to store, when nobody else listens", async () => {
    const { db, provider, openai } = await setUp();
    provider.model = () => {
      void db.close();
      return { text: REPLY };
    };
    const warned = once(process, "warning");
    const completion = await new LociMemory(db).chat(openai, { messages: [QUESTION] });

    expect(completion.choices[0]?.message.content).toBe(REPLY);
    expect((await warned)[0]).toMatchObject({ name: "LociWarning" });
  });

  it("refuses a wrong option at once", () => {
    expect(() => new LociMemory({ recallTopk: 3 } as never)).toThrow(/Did you mean "recallTopK"/);
    expect(() => new LociMemory("a.loci", { minImportance: 3 })).toThrow(/minImportance/);
    expect(() => new LociMemory("a.loci", { dbPath: "b.loci" })).toThrow(/one database/);
  });
});
