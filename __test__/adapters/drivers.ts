// Each adapter with its real SDK, as an application would use it, behind one shape.

import { createOpenAI } from "@ai-sdk/openai";
import Anthropic from "@anthropic-ai/sdk";
import { ChatAnthropic } from "@langchain/anthropic";
import { ChatOpenAI } from "@langchain/openai";
import { generateText, stepCountIs, streamText, wrapLanguageModel } from "ai";
import { createAgent, tool } from "langchain";
import OpenAI from "openai";
import { z } from "zod";
import { lociMiddleware } from "../../src-ts/adapters/ai.js";
import { LociAnthropicMemory } from "../../src-ts/adapters/anthropic.js";
import { LociLangChainMemory } from "../../src-ts/adapters/langchain.js";
import { type AdapterOptions, LociMemory, type TurnOptions } from "../../src-ts/adapters/openai.js";

/** The application's own system prompt. */
export const SYSTEM = "You are the concierge of a small hotel.";
export const CLAUDE = "claude-sonnet-5-5";

const FORECAST = "Sunny";
const CITY = z.object({ city: z.string() });
const JSON_CITY = { type: "object" as const, properties: { city: { type: "string" } } };

/** An application with a memory. */
export interface App {
  ask(message: string, turn?: TurnOptions): Promise<string>;
  stream(message: string, signal?: AbortSignal): AsyncIterable<string>;
  /** Asks with the tool `weather` on offer, and answers its call. */
  askWithTool(message: string): Promise<string>;
}

export const openAIClient = (url: string): OpenAI =>
  new OpenAI({ baseURL: `${url}/v1`, apiKey: "test", maxRetries: 0 });

export const anthropicClient = (url: string): Anthropic =>
  new Anthropic({ baseURL: url, apiKey: "test", maxRetries: 0 });

export const chatOpenAI = (url: string): ChatOpenAI =>
  new ChatOpenAI({
    model: "gpt-4o",
    apiKey: "test",
    maxRetries: 0,
    configuration: { baseURL: `${url}/v1` },
  });

export const chatAnthropic = (url: string): ChatAnthropic =>
  new ChatAnthropic({ model: CLAUDE, apiKey: "test", maxRetries: 0, anthropicApiUrl: url });

function chatCompletions(url: string, options: AdapterOptions): App {
  const memory = new LociMemory(options);
  const chat = (turn?: TurnOptions) => memory.wrap(openAIClient(url), turn).chat.completions;
  const request = (content: string) => ({
    model: "gpt-4o",
    messages: [
      { role: "system" as const, content: SYSTEM },
      { role: "user" as const, content },
    ],
  });
  return {
    ask: async (message, turn) =>
      (await chat(turn).create(request(message))).choices[0]?.message.content ?? "",
    async *stream(message, signal) {
      const chunks = await chat().create({ ...request(message), stream: true }, { signal });
      for await (const chunk of chunks) yield chunk.choices[0]?.delta.content ?? "";
    },
    async askWithTool(message) {
      const weather = { name: "weather", description: "Forecast", parameters: JSON_CITY };
      const tools = [
        { type: "function" as const, function: { ...weather, function: () => FORECAST } },
      ];
      const runner = chat().runTools({ ...request(message), tools, stream: true });
      return (await runner.finalContent()) ?? "";
    },
  };
}

function responses(url: string, options: AdapterOptions): App {
  const memory = new LociMemory(options);
  const api = (turn?: TurnOptions) => memory.wrap(openAIClient(url), turn).responses;
  const base = { model: "gpt-4o", instructions: SYSTEM };
  return {
    ask: async (input, turn) => (await api(turn).create({ ...base, input })).output_text,
    async *stream(input, signal) {
      for await (const event of await api().create({ ...base, input, stream: true }, { signal })) {
        if (event.type === "response.output_text.delta") yield event.delta;
      }
    },
    async askWithTool(input) {
      const tools = [
        { type: "function" as const, name: "weather", parameters: JSON_CITY, strict: false },
      ];
      const first = await api().create({ ...base, input, tools });
      const results = first.output
        .filter((item) => item.type === "function_call")
        .map(({ call_id }) => ({
          type: "function_call_output" as const,
          call_id,
          output: FORECAST,
        }));
      const next = { ...base, tools, previous_response_id: first.id, input: results };
      return (await api().create(next)).output_text;
    },
  };
}

function anthropic(url: string, options: AdapterOptions): App {
  const memory = new LociAnthropicMemory(options);
  const api = (turn?: TurnOptions) => memory.wrap(anthropicClient(url), turn).messages;
  const request = (content: string) => ({
    model: CLAUDE,
    max_tokens: 100,
    system: SYSTEM,
    messages: [{ role: "user", content }] as Anthropic.MessageParam[],
  });
  const textOf = ({ content }: Anthropic.Message): string =>
    content.map((block) => (block.type === "text" ? block.text : "")).join("");
  return {
    ask: async (message, turn) => textOf(await api(turn).create(request(message))),
    async *stream(message, signal) {
      for await (const event of await api().create(
        { ...request(message), stream: true },
        { signal },
      )) {
        if (event.type !== "content_block_delta") continue;
        if (event.delta.type === "text_delta") yield event.delta.text;
      }
    },
    async askWithTool(message) {
      const params = { ...request(message), tools: [{ name: "weather", input_schema: JSON_CITY }] };
      const { content } = await api().stream(params).finalMessage();
      const results = content
        .filter((block) => block.type === "tool_use")
        .map(({ id }) => ({ type: "tool_result" as const, tool_use_id: id, content: FORECAST }));
      params.messages.push({ role: "assistant", content }, { role: "user", content: results });
      return textOf(await api().create(params));
    },
  };
}

function vercel(url: string, options: AdapterOptions): App {
  const model = wrapLanguageModel({
    model: createOpenAI({ baseURL: `${url}/v1`, apiKey: "test" }).chat("gpt-4o"),
    middleware: lociMiddleware(options),
  });
  const base = { model, system: SYSTEM, maxRetries: 0 };
  return {
    async ask(prompt, turn) {
      const loci = { ...turn, entities: turn?.entities?.slice() };
      return (await generateText({ ...base, prompt, providerOptions: { loci } })).text;
    },
    stream: (prompt, abortSignal) =>
      streamText({ ...base, prompt, abortSignal, onError: () => {} }).textStream,
    async askWithTool(prompt) {
      const tools = { weather: { inputSchema: CITY, execute: async () => FORECAST } };
      return streamText({ ...base, prompt, tools, stopWhen: stepCountIs(3) }).text;
    },
  };
}

function langChain(chatModel: (url: string) => ChatOpenAI | ChatAnthropic) {
  return (url: string, options: AdapterOptions): App => {
    const middleware = [new LociLangChainMemory(options).middleware()];
    const base = { model: chatModel(url), systemPrompt: SYSTEM, middleware };
    const agent = createAgent(base);
    const input = (content: string) => ({ messages: [{ role: "user", content }] });
    return {
      async ask(message, loci) {
        const { messages } = await agent.invoke(input(message), { configurable: { loci } });
        return messages.at(-1)?.text ?? "";
      },
      async *stream(message, signal) {
        const chunks = await agent.stream(input(message), { streamMode: "messages", signal });
        for await (const [chunk] of chunks) yield chunk.text;
      },
      async askWithTool(message) {
        const tools = [
          tool(() => FORECAST, { name: "weather", description: "Forecast", schema: CITY }),
        ];
        const { messages } = await createAgent({ ...base, tools }).invoke(input(message));
        return messages.at(-1)?.text ?? "";
      },
    };
  };
}

/** Every way in which an application meets the pipeline. */
export const DRIVERS: Record<string, (url: string, options: AdapterOptions) => App> = {
  "OpenAI chat completions": chatCompletions,
  "OpenAI responses": responses,
  Anthropic: anthropic,
  "the AI SDK": vercel,
  "a LangChain agent on OpenAI": langChain(chatOpenAI),
  "a LangChain agent on Anthropic": langChain(chatAnthropic),
};
