import {
  type Answer,
  allowOnly,
  type Content,
  demand,
  type Protocol,
  pieces,
  plain,
  TOOL_INPUT,
} from "./protocol.js";

interface Message {
  role: string;
  content: Content;
}

const blocksOf = (content: Content | undefined) => (Array.isArray(content) ? content : []);

function message({ text, callsTool, cutShort }: Answer, id: string) {
  const call = { type: "tool_use", id: `toolu_${id}`, name: "weather", input: TOOL_INPUT };
  return {
    id,
    type: "message",
    role: "assistant",
    model: "claude-sonnet-5-5",
    content: [...(text ? [{ type: "text", text }] : []), ...(callsTool ? [call] : [])],
    stop_reason: callsTool ? "tool_use" : cutShort ? "max_tokens" : "end_turn",
    stop_sequence: null,
    usage: { input_tokens: 1, output_tokens: 1 },
  };
}

export const messages: Protocol = {
  read(body) {
    allowOnly(body, "model max_tokens messages system stream tools thinking temperature");
    const all = body.messages as Message[];
    const system = body.system as Content | undefined;
    demand(typeof body.model === "string" && body.max_tokens, "model and max_tokens are needed");
    demand(all?.length > 0, "at least one message is required");
    for (const block of blocksOf(system)) {
      demand(block.type === "text" && block.text, "system: text blocks must be non-empty");
    }
    for (const [index, { role, content }] of all.entries()) {
      demand(role === "user" || role === "assistant", `Unexpected role "${role}"`);
      demand(content?.length, "all messages must have non-empty content");
      const calls = blocksOf(content).filter((block) => block.type === "tool_use");
      const results = blocksOf(all[index + 1]?.content).slice(0, calls.length);
      demand(
        calls.every(({ id }) => results.some((block) => block.tool_use_id === id)),
        "tool_use ids were found without tool_result blocks immediately after",
      );
    }
    const spoken = all.findLast(({ role, content }) => role === "user" && plain(content) !== "");
    return {
      system: plain(system),
      user: plain(spoken?.content),
      hasToolResult: blocksOf(all.at(-1)?.content)[0]?.type === "tool_result",
    };
  },
  response: message,
  events(answer, id) {
    const { content, stop_reason, usage, ...head } = message(answer, id);
    const call = { ...content.at(-1), input: {} };
    const json = { type: "input_json_delta", partial_json: JSON.stringify(TOOL_INPUT) };
    const block = (index: number, content_block: object, deltas: object[]) => [
      { type: "content_block_start", index, content_block },
      ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
      { type: "content_block_stop", index },
    ];
    const deltas = pieces(answer.text).map((text) => ({ type: "text_delta", text }));
    return [
      [
        { type: "message_start", message: { ...head, content: [], stop_reason: null, usage } },
        ...(answer.text ? block(0, { type: "text", text: "" }, deltas) : []),
      ],
      [
        ...(answer.callsTool ? block(content.length - 1, call, [json]) : []),
        { type: "message_delta", delta: { stop_reason, stop_sequence: null }, usage },
        { type: "message_stop" },
      ],
    ];
  },
  errorEvent: { type: "error", error: { type: "overloaded_error", message: "Overloaded" } },
};
