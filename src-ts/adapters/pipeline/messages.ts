// Reads a conversation, in the shape that the providers have in common.

import type { Question } from "./turn.js";

/** One message, as much of it as memory needs. */
export interface Said {
  role: string;
  text: string;
  /** The ids of the tool calls whose results it carries. */
  results?: readonly string[];
}

const TEXT_PARTS = ["text", "input_text", "output_text"];

/** The text of a message's content: a string, or parts among which some are text. */
export function textOf(content: unknown, separator = "\n"): string {
  if (typeof content === "string") return content;
  if (!Array.isArray(content)) return "";
  return content
    .filter((part) => TEXT_PARTS.includes(part?.type) && typeof part.text === "string")
    .map((part) => part.text)
    .join(separator);
}

/** Whether a role is that of a system prompt. */
function isSystem(role: string): boolean {
  return role === "system" || role === "developer";
}

/** The user's latest message, the system prompt and the tool results since. */
export function questionOf(messages: readonly Said[], system = ""): Question {
  // Anthropic's tool results come in the user's role.
  const latest = messages.findLastIndex(
    ({ role, text, results }) => role === "user" && (text !== "" || !results?.length),
  );
  const instructions = messages.filter(({ role }) => isSystem(role)).map(({ text }) => text);
  return {
    message: messages[latest]?.text ?? "",
    instructions: [system, ...instructions].join("\n"),
    answeredCalls: messages.slice(latest + 1).flatMap(({ results }) => results ?? []),
  };
}

/** How many messages at the start are the system prompt. */
export function systemLength(messages: readonly { role: string }[]): number {
  const first = messages.findIndex(({ role }) => !isSystem(role));
  return first < 0 ? messages.length : first;
}
