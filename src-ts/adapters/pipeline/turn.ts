// One message of a user: what was recalled for it, and what is kept once it has been answered.

import { createHash } from "node:crypto";
import type { MemorizeItem, MemorizeOptions } from "../../memory/inputs.js";
import type { LociDB } from "../../memory/locidb.js";
import { firstOf } from "../../memory/text.js";
import type { PromptContext } from "../../memory/types.js";
import { NOT_SPENT, SPENT } from "../../recall/spent-turns.js";
import { onlyAsks, substanceOf } from "./asking.js";
import { withoutEchoes } from "./echo.js";
import { extractEntities } from "./entities.js";

/** In code points, which keeps any text within the limit of a query. */
const QUERY_LENGTH = 16_000;
const TRACED_REPLY_LENGTH = 500;
/** How many of the nearest memories a text is compared with, to see whether it is held already. */
const COMPARED = 20;
/** In words of substance: a reply that says less is an "OK". */
const LEAST_NEWS = 2;
/** What is left of a reply that repeated memories is mostly courtesy, unless it says this much. */
const LEAST_BESIDE_ECHO = 8;

const INTRODUCTION = "These notes are from your memory of earlier conversations.";
const NOTHING_FOUND = "No memories were found for this message.";
const ADVICE =
  "Use these notes where they help. If one clashes with the present conversation, the conversation wins.";

/** What a request to a model says, whatever its provider. */
export interface Question {
  /** The text of the user's latest message. */
  message: string;
  /** The caller's own system prompt. */
  instructions?: string;
  /** The ids of the tool calls whose results follow that message. */
  answeredCalls?: readonly string[];
}

/** What a model answered. */
export interface Reply {
  text: string;
  /** It ran into a limit or a filter, so the text is half a reply. */
  cutShort?: boolean;
  /** The ids of the tool calls that it made. */
  calls?: readonly string[];
}

/** A message, with what was recalled for it. */
export interface Turn {
  /** A view of the turn's scope. */
  db: LociDB;
  message: string;
  instructions: string;
  author: string;
  thread: string;
  entities: readonly string[];
  context: PromptContext;
}

/** As much of a text as a query can take. */
export function asQuery(text: string): string {
  return firstOf(text, QUERY_LENGTH);
}

/** What a turn adds to the system prompt. */
export function memoryPrompt({ context }: Turn): string {
  return joinPrompts(INTRODUCTION, context.text || NOTHING_FOUND, ADVICE);
}

/** The parts that are not empty, with blank lines between. */
export function joinPrompts(...parts: (string | null | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}

/** Records which memories the reply was made from. */
export async function traceTurn(turn: Turn, reply: Reply): Promise<void> {
  await turn.db.storeTrace({
    query: asQuery(turn.message),
    memoryIds: turn.context.memories.map((memory) => memory.id),
    response: reply.cutShort ? "" : firstOf(reply.text, TRACED_REPLY_LENGTH),
    metadata: { thread: turn.thread },
  });
}

/** Stores the message and what is new in the reply, both or neither, unless they are held. */
export async function memorizeTurn(turn: Turn, reply: Reply): Promise<void> {
  const { db, author, thread, entities } = turn;
  const message = turn.message.toWellFormed().trim();
  const answer = reply.cutShort ? "" : reply.text.toWellFormed().trim();
  const recalled = turn.context.memories.map((memory) => memory.content);
  const prompted = [turn.instructions, memoryPrompt(turn), message, ...recalled];
  const unprompted = withoutEchoes(answer, prompted);
  // The model may also be repeating an earlier turn, or a tool's result, that is stored already.
  const [nearMessage, nearAnswer] = await Promise.all([
    nearest(db, message),
    nearest(db, unprompted),
  ]);
  const news = withoutEchoes(unprompted, nearAnswer);
  const addsLittle = substanceOf(news) < (news === answer ? LEAST_NEWS : LEAST_BESIDE_ECHO);
  const asks = onlyAsks(message);

  const items: MemorizeItem[] = [];
  const add = (content: string, held: string[], spent: boolean, fields: MemorizeOptions): void => {
    if (content === "" || held.some((text) => text.trim() === content)) return;
    const importance = spent ? SPENT : undefined;
    items.push({ content, thread, importance, key: keyOf(content), ...fields });
  };
  // Until its tools have run, there is no telling what a question will be answered with.
  if (!(asks && reply.calls?.length)) {
    add(message, [...recalled, ...nearMessage], asks && addsLittle, { author, entities });
  }
  const ofReply = { author: "assistant", entities: extractEntities(news) };
  add(news, [...prompted, ...nearAnswer], addsLittle && news !== answer, ofReply);
  if (items.length > 0) await db.memorizeMany(items);
}

/** Spent turns are left out, since their keys keep them from being stored twice. */
async function nearest(db: LociDB, text: string): Promise<string[]> {
  if (text === "") return [];
  const options = { topK: COMPARED, minImportance: NOT_SPENT, touch: false };
  return (await db.recall(asQuery(text), options)).map((hit) => hit.memory.content);
}

/** A key makes two turns that store one text at the same moment, in any processes, store it once. */
function keyOf(text: string): string {
  return `turn:${createHash("sha256").update(text).digest("hex").slice(0, 32)}`;
}
