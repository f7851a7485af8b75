// The pipeline as middleware for LangChain's `createAgent`.

import { BaseCallbackHandler } from "@langchain/core/callbacks/base";
import { CallbackManager } from "@langchain/core/callbacks/manager";
import { AIMessage, type BaseMessage, SystemMessage, ToolMessage } from "@langchain/core/messages";
import type { LLMResult } from "@langchain/core/outputs";
import { AsyncLocalStorageProviderSingleton } from "@langchain/core/singletons";
import type { Pipeline } from "../pipeline/index.js";
import { questionOf, type Said, textOf } from "../pipeline/messages.js";
import { checkTurn } from "../pipeline/options.js";
import { joinPrompts, memoryPrompt, type Reply } from "../pipeline/turn.js";

const ROLES: Record<string, string> = { human: "user", ai: "assistant" };
const CUT_SHORT =
  /^(length|content_filter|incomplete|max_tokens|model_context_window_exceeded|refusal)$/i;
/** Providers that always say why a reply ended, unless its connection dropped. */
const GIVE_REASONS = ["openai", "anthropic"];

/** As much of an agent's request to its model as memory needs. */
export interface AgentRequest {
  messages: BaseMessage[];
  systemMessage: SystemMessage;
  runtime: { configurable?: Record<string, unknown>; signal?: AbortSignal };
}

/** Middleware for `createAgent`, described so that only `@langchain/core` need be installed. */
export interface LociAgentMiddleware {
  name: string;
  wrapModelCall<Request extends AgentRequest, Result>(
    request: Request,
    handler: (request: Request) => Result | Promise<Result>,
  ): Promise<Result>;
}

/** Runs each call of an agent's model through the pipeline. */
export function agentMiddleware(pipeline: Pipeline): LociAgentMiddleware {
  return {
    name: "LociMemory",
    async wrapModelCall(request, handler) {
      const { messages, systemMessage, runtime } = request;
      const { loci, thread_id: thread } = runtime.configurable ?? {};
      const options = checkTurn(loci, { thread: thread ? String(thread) : undefined });
      const question = questionOf(messages.map(saidIn), systemMessage.text);
      const turn = await pipeline.begin(question, options);
      const prompt = memoryPrompt(turn);
      const ending = new Ending();
      const result = await ending.during(async () =>
        handler({ ...request, systemMessage: withMemory(systemMessage, prompt) }),
      );
      if (!runtime.signal?.aborted) await pipeline.finish(turn, replyOf(result, ending));
      return result;
    },
  };
}

/** Hears how the model's call ended, which LangChain leaves out of a message that was streamed. */
class Ending extends BaseCallbackHandler {
  name = "LociEnding";
  override awaitHandlers = true;
  /** Undefined if the call was not heard. */
  info: Record<string, unknown> | undefined;

  override handleLLMEnd({ generations }: LLMResult): void {
    this.info = generations[0]?.[0]?.generationInfo ?? {};
  }

  async during<Result>(call: () => Promise<Result>): Promise<Result> {
    const callbacks: unknown = AsyncLocalStorageProviderSingleton.getRunnableConfig()?.callbacks;
    if (!(callbacks instanceof CallbackManager)) return call();
    callbacks.addHandler(this);
    return call().finally(() => callbacks.removeHandler(this));
  }
}

function withMemory(system: SystemMessage, prompt: string): SystemMessage {
  const { id, name, additional_kwargs, response_metadata } = system;
  const content = Array.isArray(system.content)
    ? [...system.content, { type: "text", text: prompt }]
    : joinPrompts(system.content, prompt);
  return new SystemMessage({ id, name, additional_kwargs, response_metadata, content });
}

function saidIn(message: BaseMessage): Said {
  const results = ToolMessage.isInstance(message) ? [message.tool_call_id] : [];
  return { role: ROLES[message.type] ?? message.type, text: textOf(message.content), results };
}

/** With structured output, the result is an update that holds the model's message. */
function replyOf(result: unknown, { info }: Ending): Reply | null {
  const candidates = [result, ...((result as { messages?: unknown[] } | null)?.messages ?? [])];
  const message = candidates.find((candidate) => AIMessage.isInstance(candidate));
  if (!message) return { text: "" };
  const facts: Record<string, unknown> = {
    ...info,
    ...message.additional_kwargs,
    ...message.response_metadata,
  };
  const reason = facts.finish_reason ?? facts.stop_reason ?? facts.finishReason ?? facts.status;
  if (info && !reason && GIVE_REASONS.includes(String(facts.model_provider))) return null;
  return {
    text: textOf(message.content, ""),
    cutShort: CUT_SHORT.test(String(reason)),
    calls: message.tool_calls?.flatMap((call) => call.id ?? []),
  };
}
