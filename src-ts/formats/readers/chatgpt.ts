// ChatGPT's conversations.json: each conversation is a tree, of which one branch is live.

import type { JsonObject, JsonValue } from "../../store/records.js";
import { digest } from "../digest.js";
import { arrayOf, isObject, objectOf, textOf } from "../input/json.js";
import { branchTo, NO_TEXT, OTHER_BRANCH, optionalDate, skipped } from "./chat.js";
import { personaRecord } from "./copy.js";
import { convertEach, type JsonItems } from "./json-records.js";
import { BadRecord, type ImportRecord, type Reader } from "./reader.js";

const ROLES = ["user", "assistant", "system", "tool"];
const DIALOGUE_TYPES = new Set<unknown>(["text", "multimodal_text", "code", undefined]);
const PERSONA_KEYS = { user_profile: "about", user_instructions: "instructions" };

/** Whether a value is one of ChatGPT's conversations. */
export function isChatGptConversation(value: unknown): value is JsonObject {
  return isObject(value) && isObject(value.mapping);
}

/** Reads the dialogue, what the memory tool was told, and the custom instructions as persona. */
export function chatGptReader(items: JsonItems, options: { now: number; scope?: string }): Reader {
  return {
    records: () =>
      convertEach(items, ({ value }, place) => {
        if (isChatGptConversation(value)) return conversationRecords(value, place, options);
        throw new BadRecord('a ChatGPT conversation must have a "mapping"');
      }),
  };
}

function conversationRecords(
  conversation: JsonObject,
  place: string,
  options: { now: number; scope?: string },
): ImportRecord[] {
  const nodes = new Map(
    Object.entries(objectOf(conversation.mapping)).map(([id, node]) => [id, objectOf(node)]),
  );
  const messageCount = [...nodes.values()].filter((node) => isObject(node.message)).length;
  if (conversation.is_do_not_remember === true) {
    return skipped(messageCount, "messages of conversations marked as not to be remembered");
  }
  const parentOf = (id: string): string | undefined => {
    const parent = textOf(nodes.get(id)?.parent);
    return parent !== undefined && nodes.has(parent) ? parent : undefined;
  };
  const leaf = liveLeaf(nodes, textOf(conversation.current_node));
  const branch = leaf === undefined ? [] : branchTo(leaf, parentOf);
  const live = branch.filter((id) => isObject(nodes.get(id)?.message));
  const thread = textOf(conversation.conversation_id) ?? textOf(conversation.id) ?? digest(live[0]);
  const title = textOf(conversation.title);

  let occurredAt = optionalDate(conversation.create_time);
  const records = live.flatMap((id): ImportRecord[] => {
    const message = objectOf(nodes.get(id)?.message);
    const body = objectOf(message.content);
    occurredAt = optionalDate(message.create_time) ?? occurredAt;
    if (body.content_type === "user_editable_context") return personaOf(body, options);
    const role = objectOf(message.author).role;
    if (typeof role === "string" && !ROLES.includes(role)) {
      return skipped(1, `messages whose role is none of ${ROLES.join(", ")}`);
    }
    const recipient = message.recipient ?? "all";
    const saved = recipient === "bio" && role === "assistant";
    const spoken =
      recipient === "all" &&
      (role === "user" || role === "assistant") &&
      objectOf(message.metadata).is_visually_hidden_from_conversation !== true;
    if (!(spoken || saved) || !DIALOGUE_TYPES.has(body.content_type)) {
      return skipped(1, "system, tool, reasoning and hidden messages");
    }
    const content = withoutMarkers(textIn(body));
    if (content === "") return skipped(1, NO_TEXT);
    const item = {
      content,
      type: saved ? "fact" : "memory",
      author: role,
      thread,
      occurredAt,
      key: `chatgpt:${thread}:${id}`,
      metadata: { source: "chatgpt", ...(title && { title }) },
    };
    return [{ kind: "memory", place: `${place}, message ${id}`, item }];
  });
  return records.concat(skipped(messageCount - live.length, OTHER_BRANCH));
}

/** Without `current_node`, the leaf that was written last. */
function liveLeaf(nodes: Map<string, JsonObject>, current: string | undefined): string | undefined {
  if (current !== undefined && nodes.has(current)) return current;
  const parents = new Set([...nodes.values()].map((node) => node.parent));
  const timeOf = (id: string): number => Number(objectOf(nodes.get(id)?.message).create_time) || 0;
  const leaves = [...nodes.keys()].filter((id) => !parents.has(id));
  return leaves.sort((a, b) => timeOf(a) - timeOf(b)).at(-1) ?? [...nodes.keys()].at(-1);
}

function textIn(body: JsonObject): string {
  const partText = (part: JsonValue): string | undefined =>
    textOf(isObject(part) && part.content_type === "audio_transcription" ? part.text : part);
  const parts = arrayOf(body.parts).flatMap((part) => partText(part) ?? []);
  return parts.length > 0 ? parts.join("\n") : (textOf(body.text) ?? "");
}

/** Citations are private-use characters around a reference, or an older `【3†source】`. */
function withoutMarkers(text: string): string {
  return text
    .replace(/\ue200entity\ue202\["[^"]*", ?"([^"]*)"[^\ue200\ue201]*\ue201/g, "$1")
    .replace(/ ?(\ue200[^\ue200\ue201]*\ue201|【[^【】†]*†[^【】]*】)/g, "")
    .replace(/[\ue200-\ue206]/g, "")
    .trim();
}

function personaOf(body: JsonObject, options: { now: number; scope?: string }): ImportRecord[] {
  return Object.entries(PERSONA_KEYS).flatMap(([field, key]) => {
    const text = textOf(body[field]);
    // The user's own words come fenced, after a preamble that is meant for the model.
    const value = (text && /```(.*)```/s.exec(text)?.[1]?.trim()) ?? text;
    return value ? [personaRecord(key, value, options.scope ?? null, options.now)] : [];
  });
}
