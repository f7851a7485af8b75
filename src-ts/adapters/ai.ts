// `locidb/ai`: middleware for the Vercel AI SDK. It uses the SDK's types and loads no SDK itself.

import type { LanguageModelMiddleware } from "ai";
import { type Adapter, Pipeline } from "./pipeline/index.js";
import { questionOf, type Said, systemLength, textOf } from "./pipeline/messages.js";
import {
  ADAPTER_OPTIONS,
  type AdapterInput,
  type AdapterOptions,
  gatherOptions,
  type TurnOptions,
} from "./pipeline/options.js";
import { joinPrompts, memoryPrompt, type Reply, type Turn } from "./pipeline/turn.js";

export type { AdapterOptions, TurnOptions } from "./pipeline/options.js";

type Call = Parameters<NonNullable<LanguageModelMiddleware["wrapGenerate"]>>[0];
type Params = Call["params"];
type Generated = Awaited<ReturnType<Call["doGenerate"]>>;
type Streamed = Awaited<ReturnType<Call["doStream"]>>["stream"];
type StreamPart = Streamed extends ReadableStream<infer Part> ? Part : never;

/** Middleware for `wrapLanguageModel`, with its database. */
export interface LociMiddleware extends LanguageModelMiddleware, Adapter {}

/**
 * Gives any model of the AI SDK a memory. One call can have its own `TurnOptions`, as
 * `providerOptions.loci`.
 *
 * ```ts
 * const model = wrapLanguageModel({ model: openai("gpt-4o"), middleware: lociMiddleware("./memory.loci") });
 * ```
 */
export function lociMiddleware(database?: AdapterInput, options?: AdapterOptions): LociMiddleware {
  const pipeline = new Pipeline(
    gatherOptions(database, options, ADAPTER_OPTIONS, "lociMiddleware"),
  );
  const begin = async (params: Params): Promise<[Turn, Params]> => {
    const { loci, ...providerOptions } = params.providerOptions ?? {};
    const turn = await pipeline.begin(questionOf(params.prompt.map(saidIn)), loci as TurnOptions);
    const prompt = withMemory(params.prompt, memoryPrompt(turn));
    return [turn, { ...params, providerOptions, prompt }];
  };
  return {
    specificationVersion: "v3",
    async wrapGenerate({ model, params }) {
      const [turn, sent] = await begin(params);
      const result = await model.doGenerate(sent);
      const calls = result.content.flatMap(callIdOf);
      await pipeline.finish(turn, replyOf(textOf(result.content, ""), calls, result.finishReason));
      return result;
    },
    async wrapStream({ model, params }) {
      const [turn, sent] = await begin(params);
      const result = await model.doStream(sent);
      const watcher = watch((reply) =>
        pipeline.finish(turn, params.abortSignal?.aborted ? null : reply),
      );
      return { ...result, stream: result.stream.pipeThrough(watcher) };
    },
    get db() {
      return pipeline.source.open();
    },
    close: () => pipeline.close(),
  };
}

function saidIn({ role, content }: Params["prompt"][number]): Said {
  const results = role === "tool" ? content.flatMap(callIdOf) : [];
  return { role, text: textOf(content), results };
}

function callIdOf(part: object): string[] {
  return "toolCallId" in part && typeof part.toolCallId === "string" ? [part.toolCallId] : [];
}

function withMemory(prompt: Params["prompt"], memory: string): Params["prompt"] {
  const length = systemLength(prompt);
  const system = prompt[length - 1];
  // A message with options may be a cache's breakpoint, which must stay on text that is the same.
  if (system?.role !== "system" || system.providerOptions) {
    return prompt.toSpliced(length, 0, { role: "system", content: memory });
  }
  return prompt.with(length - 1, { ...system, content: joinPrompts(system.content, memory) });
}

function replyOf(text: string, calls: string[], reason: Generated["finishReason"]): Reply | null {
  const { unified } = reason;
  if (unified === "error") return null;
  return { text, calls, cutShort: unified === "length" || unified === "content-filter" };
}

/** Stores before `finish` is passed on, so that a caller who has the text has the memory too. */
function watch(
  finish: (reply: Reply | null) => Promise<void>,
): TransformStream<StreamPart, StreamPart> {
  let text = "";
  let failed = false;
  const calls: string[] = [];
  return new TransformStream({
    async transform(part, controller) {
      if (part.type === "text-delta") text += part.delta;
      else if (part.type === "tool-call") calls.push(part.toolCallId);
      else if (part.type === "error") failed = true;
      else if (part.type === "finish") {
        // A provider whose connection just ends still sends `finish`, with no reason of its own.
        const { unified, raw } = part.finishReason;
        failed ||= unified === "other" && raw === undefined;
        await finish(failed ? null : replyOf(text, calls, part.finishReason));
      }
      controller.enqueue(part);
    },
  });
}
