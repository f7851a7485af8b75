// OpenAI's two APIs: chat completions and responses.

import type OpenAI from "openai";
import { questionOf, type Said, systemLength, textOf } from "../pipeline/messages.js";
import { joinPrompts, type Reply } from "../pipeline/turn.js";
import type { Dialect } from "./dialect.js";

const CUT_SHORT: (string | null)[] = ["length", "content_filter"];

/** `chat.completions`. Of several choices, the first is the reply. */
export const chatCompletions: Dialect<
  OpenAI.ChatCompletionCreateParams,
  OpenAI.ChatCompletion,
  OpenAI.ChatCompletionChunk
> = {
  question: ({ messages }) =>
    questionOf(
      messages.map((message) => ({
        role: message.role,
        text: textOf(message.content),
        results: message.role === "tool" ? [message.tool_call_id] : [],
      })),
    ),

  // Many compatible servers allow one system message, so the caller's own is lengthened.
  withMemory(body, prompt) {
    const at = systemLength(body.messages) - 1;
    const system = body.messages[at] as OpenAI.ChatCompletionSystemMessageParam | undefined;
    if (!system) {
      return { ...body, messages: [{ role: "system", content: prompt }, ...body.messages] };
    }
    const content = Array.isArray(system.content)
      ? [...system.content, { type: "text" as const, text: prompt }]
      : joinPrompts(system.content, prompt);
    return { ...body, messages: body.messages.with(at, { ...system, content }) };
  },

  reply({ choices }) {
    const choice = choices?.[0];
    if (!choice || hasFailed(choice.finish_reason)) return null;
    return {
      text: textOf(choice.message.content),
      cutShort: CUT_SHORT.includes(choice.finish_reason),
      calls: choice.message.tool_calls?.map((call) => call.id),
    };
  },

  streamReader() {
    let text = "";
    let reason: string | null = null;
    const calls: string[] = [];
    return {
      read({ choices }) {
        const choice = choices?.find(({ index }) => !index);
        text += textOf(choice?.delta?.content);
        reason ||= choice?.finish_reason ?? null;
        for (const { id } of choice?.delta?.tool_calls ?? []) if (id) calls.push(id);
      },
      reply: () =>
        !reason || hasFailed(reason) ? null : { text, cutShort: CUT_SHORT.includes(reason), calls },
    };
  },
};

/** Gateways such as OpenRouter report a model's failure in a response of status 200. */
function hasFailed(finishReason: string): boolean {
  return finishReason === "error";
}

/** `responses`. */
export const responses: Dialect<
  OpenAI.Responses.ResponseCreateParams,
  OpenAI.Responses.Response,
  OpenAI.Responses.ResponseStreamEvent
> = {
  question: ({ input = [], instructions }) =>
    questionOf(
      typeof input === "string" ? [{ role: "user", text: input }] : input.map(saidIn),
      instructions ?? "",
    ),

  // `instructions` do not carry over to the next response, so old memories never pile up.
  withMemory: (body, prompt) => ({ ...body, instructions: joinPrompts(body.instructions, prompt) }),

  reply: responseReply,

  streamReader() {
    let last: OpenAI.Responses.Response | undefined;
    return {
      read(event) {
        if ("response" in event) last = event.response;
      },
      reply: () => (last ? responseReply(last) : null),
    };
  },
};

function saidIn(item: OpenAI.Responses.ResponseInputItem): Said {
  if ("role" in item && "content" in item) return { role: item.role, text: textOf(item.content) };
  return { role: "tool", text: "", results: callIdOf(item) };
}

function responseReply({ status, output }: OpenAI.Responses.Response): Reply | null {
  if (status && status !== "completed" && status !== "incomplete") return null;
  return {
    text: output.map((item) => (item.type === "message" ? textOf(item.content, "") : "")).join(""),
    cutShort: status === "incomplete",
    calls: output.flatMap(callIdOf),
  };
}

function callIdOf(item: object): string[] {
  return "call_id" in item && typeof item.call_id === "string" ? [item.call_id] : [];
}
