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

interface Item {
  role?: string;
  type?: string;
  content?: Content;
  tool_calls?: { id: string }[];
  tool_call_id?: string;
  call_id?: string;
}

const ROLES = ["system", "developer", "user", "assistant", "tool"];
const CALL = { name: "weather", arguments: JSON.stringify(TOOL_INPUT) };
const isSystem = ({ role }: Item): boolean => role === "system" || role === "developer";
const textsOf = (items: Item[]): string[] => items.map((item) => plain(item.content));

function finishReason({ callsTool, cutShort }: Answer): string {
  return callsTool ? "tool_calls" : cutShort ? "length" : "stop";
}

export const chatCompletions: Protocol = {
  read(body) {
    allowOnly(body, "model messages stream stream_options tools tool_choice temperature");
    const messages = body.messages as Item[];
    demand(typeof body.model === "string" && messages?.length > 0, "model and messages are needed");
    const unanswered = new Set<string | undefined>();
    for (const message of messages) {
      demand(ROLES.includes(String(message.role)), `Invalid role ${message.role}`);
      demand(typeof plain(message.content) === "string", "Invalid content");
      if (message.role === "tool") {
        demand(unanswered.delete(message.tool_call_id), "A tool message must answer a tool call");
      } else {
        demand(unanswered.size === 0, "tool_calls must be followed by their tool messages");
        for (const { id } of message.tool_calls ?? []) unanswered.add(id);
      }
    }
    demand(unanswered.size === 0, "tool_calls must be followed by their tool messages");
    return {
      system: textsOf(messages.filter(isSystem)).join("\n"),
      user: plain(messages.findLast(({ role }) => role === "user")?.content),
      hasToolResult: messages.at(-1)?.role === "tool",
    };
  },
  response(answer, id) {
    const calls = [{ id: `call_${id}`, type: "function", function: CALL }];
    const message = {
      role: "assistant",
      content: answer.text ?? null,
      tool_calls: answer.callsTool ? calls : undefined,
    };
    const choices = [{ index: 0, message, finish_reason: finishReason(answer) }];
    return { id, object: "chat.completion", created: 1, model: "gpt-4o", choices };
  },
  events(answer, id) {
    const head = { id, object: "chat.completion.chunk", created: 1, model: "gpt-4o" };
    const chunk = (delta: object, finish_reason: string | null = null) => ({
      ...head,
      choices: [{ index: 0, delta, finish_reason }],
    });
    const call = { index: 0, id: `call_${id}`, type: "function", function: CALL };
    const usage = { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 };
    return [
      [chunk({ role: "assistant" }), ...pieces(answer.text).map((content) => chunk({ content }))],
      [
        ...(answer.callsTool ? [chunk({ tool_calls: [call] })] : []),
        chunk({}, finishReason(answer)),
        { ...head, choices: [], usage },
      ],
    ];
  },
  errorEvent: { error: { type: "server_error", message: "The model fell over" } },
};

function response({ text, callsTool, cutShort }: Answer, id: string) {
  const content = [{ type: "output_text", text, annotations: [] }];
  const message = { type: "message", id: `msg_${id}`, role: "assistant", content };
  const call = { type: "function_call", id: `fc_${id}`, call_id: `call_${id}`, ...CALL };
  const output = [...(text === undefined ? [] : [message]), ...(callsTool ? [call] : [])];
  return { id, object: "response", status: cutShort ? "incomplete" : "completed", output };
}

export const responses: Protocol = {
  read(body) {
    allowOnly(body, "model input instructions stream tools previous_response_id temperature");
    demand(typeof (body.instructions ?? "") === "string", "instructions must be a string");
    const { input } = body;
    const items =
      typeof input === "string" ? [{ role: "user", content: input }] : (input as Item[]);
    const earlier = body.previous_response_id;
    const unanswered = new Set<string | undefined>(earlier ? [`call_${earlier}`] : []);
    for (const { type, call_id } of items) {
      if (type === "function_call") unanswered.add(call_id);
      if (type === "function_call_output") demand(unanswered.delete(call_id), "No such tool call");
    }
    demand(unanswered.size === 0, "No tool output found for a function call");
    return {
      system: [body.instructions ?? "", ...textsOf(items.filter(isSystem))].join("\n"),
      user: plain(items.findLast(({ role }) => role === "user")?.content),
      hasToolResult: items.at(-1)?.type === "function_call_output",
    };
  },
  response,
  events(answer, id) {
    const whole = response(answer, id);
    const at = { item_id: `msg_${id}`, output_index: 0, content_index: 0 };
    const item = { type: "message", id: at.item_id, role: "assistant", content: [] };
    const part = { type: "output_text", text: "", annotations: [] };
    return [
      [
        { type: "response.created", response: { ...whole, status: "in_progress", output: [] } },
        { type: "response.output_item.added", output_index: 0, item },
        { type: "response.content_part.added", ...at, part },
        ...pieces(answer.text).map((delta) => ({
          type: "response.output_text.delta",
          ...at,
          delta,
        })),
      ],
      [{ type: `response.${whole.status}`, response: whole }],
    ];
  },
  errorEvent: {
    type: "response.failed",
    response: { ...response({ text: "Half of" }, "failed"), status: "failed" },
  },
};
