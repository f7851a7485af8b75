import type Anthropic from "@anthropic-ai/sdk";
import { questionOf, type Said, textOf } from "../pipeline/messages.js";
import { joinPrompts } from "../pipeline/turn.js";
import type { Dialect } from "./dialect.js";

const CUT_SHORT: (string | null)[] = ["max_tokens", "model_context_window_exceeded", "refusal"];

/** Anthropic's `messages`. */
export const messages: Dialect<
  Anthropic.MessageCreateParams,
  Anthropic.Message,
  Anthropic.RawMessageStreamEvent
> = {
  question: (body) => questionOf(body.messages.map(saidIn), textOf(body.system)),

  // A block of its own leaves the caller's `cache_control` on text that does not change.
  withMemory: (body, prompt) => ({
    ...body,
    system: Array.isArray(body.system)
      ? [...body.system, { type: "text", text: prompt }]
      : joinPrompts(body.system, prompt),
  }),

  reply: ({ content, stop_reason }) => ({
    text: textOf(content, ""),
    cutShort: CUT_SHORT.includes(stop_reason),
    calls: content.flatMap((block) => (block.type === "tool_use" ? [block.id] : [])),
  }),

  streamReader() {
    let text = "";
    let reason: string | null = null;
    let stopped = false;
    const calls: string[] = [];
    return {
      read(event) {
        if (event.type === "content_block_start") {
          text += textOf([event.content_block]);
          if (event.content_block.type === "tool_use") calls.push(event.content_block.id);
        } else if (event.type === "content_block_delta") {
          if (event.delta.type === "text_delta") text += event.delta.text;
        } else if (event.type === "message_delta") {
          reason = event.delta.stop_reason ?? reason;
        } else if (event.type === "message_stop") {
          stopped = true;
        }
      },
      reply: () => (stopped ? { text, cutShort: CUT_SHORT.includes(reason), calls } : null),
    };
  },
};

function saidIn({ role, content }: Anthropic.MessageParam): Said {
  const blocks: Anthropic.ContentBlockParam[] = Array.isArray(content) ? content : [];
  const results = blocks.flatMap((block) =>
    block.type === "tool_result" ? block.tool_use_id : [],
  );
  return { role, text: textOf(content), results };
}
