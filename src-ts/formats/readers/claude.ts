// Claude's conversations.json: every branch is in one array, and the one that ends latest is live.

import type { JsonObject } from "../../store/records.js";
import { digest } from "../digest.js";
import { arrayOf, isObject, objectOf, textOf } from "../input/json.js";
import { branchTo, NO_TEXT, OTHER_BRANCH, optionalDate, skipped } from "./chat.js";
import { convertEach, type JsonItems } from "./json-records.js";
import { BadRecord, type ImportRecord, type Reader } from "./reader.js";

const PLACEHOLDER = /(```\s*)?This block is not supported[^\n`]*(\s*```)?/g;

interface Message {
  id: string;
  parent: string | undefined;
  /** Its own time, or else that of the message before it in the file. */
  time: Date | undefined;
  fields: JsonObject;
}

/** Whether a value is one of Claude's conversations. */
export function isClaudeConversation(value: unknown): value is JsonObject {
  return isObject(value) && Array.isArray(value.chat_messages);
}

/** Reads the text of each conversation's live branch. */
export function claudeReader(items: JsonItems): Reader {
  return {
    records: () =>
      convertEach(items, ({ value }, place) => {
        if (isClaudeConversation(value)) return conversationRecords(value, place);
        throw new BadRecord('a Claude conversation must have "chat_messages"');
      }),
  };
}

function conversationRecords(conversation: JsonObject, place: string): ImportRecord[] {
  const messages = messagesOf(conversation);
  const live = liveBranch(messages, textOf(conversation.current_leaf_message_uuid));
  const title = textOf(conversation.name);
  const thread = textOf(conversation.uuid) ?? digest(title, conversation.created_at, live[0]?.id);
  const records = live.flatMap(({ id, time, fields }): ImportRecord[] => {
    const content = textIn(fields);
    if (content === "") return skipped(1, NO_TEXT);
    const attachments = [...arrayOf(fields.attachments), ...arrayOf(fields.files)].flatMap(
      (file) => textOf(objectOf(file).file_name) ?? [],
    );
    const item = {
      content,
      author: textOf(fields.sender),
      thread,
      occurredAt: time,
      key: `claude:${thread}:${id}`,
      metadata: {
        source: "claude",
        ...(title && { title }),
        ...(attachments.length > 0 && { attachments: [...new Set(attachments)] }),
      },
    };
    const memory: ImportRecord = { kind: "memory", place: `${place}, message ${id}`, item };
    if (attachments.length === 0) return [memory];
    return [memory, { kind: "note", message: "kept the names of attachments, not their contents" }];
  });
  return records.concat(skipped(messages.length - live.length, OTHER_BRANCH));
}

function messagesOf(conversation: JsonObject): Message[] {
  let time = optionalDate(conversation.created_at);
  let previous: string | undefined;
  return arrayOf(conversation.chat_messages).map((value, index) => {
    const fields = objectOf(value);
    const id = textOf(fields.uuid) ?? String(index);
    // Older exports name no parents, and are one line of messages.
    const parent = textOf(fields.parent_message_uuid) ?? previous;
    time = optionalDate(fields.created_at) ?? time;
    previous = id;
    return { id, parent, time, fields };
  });
}

function liveBranch(messages: Message[], marked: string | undefined): Message[] {
  const byId = new Map(messages.map((message) => [message.id, message]));
  const parents = new Set(messages.map(({ parent }) => parent));
  const latest = messages
    .filter(({ id }) => !parents.has(id))
    .sort((a, b) => Number(a.time ?? 0) - Number(b.time ?? 0))
    .at(-1);
  const leaf = byId.get(marked ?? "") ?? latest ?? messages.at(-1);
  if (!leaf) return [];
  return branchTo(leaf.id, (id) => byId.get(id)?.parent).flatMap((id) => byId.get(id) ?? []);
}

function textIn(message: JsonObject): string {
  const blocks = arrayOf(message.content).map(objectOf);
  const texts = blocks.flatMap((block) => (block.type === "text" && textOf(block.text)) || []);
  if (texts.length > 0) return texts.join("\n\n").trim();
  // The flat text repeats thinking too, which was never said.
  const flat = blocks.reduce(
    (text, block) => text.replace(textOf(block.thinking) ?? "", ""),
    textOf(message.text) ?? "",
  );
  return flat.replace(PLACEHOLDER, "").trim();
}
