// The list of memories: the latest, the best answers to a question, or the forgotten.

import { type Filter, type LociDB, LociError, type Memory, type RecallHit } from "../../index.js";
import { checkBoolean, optional } from "../../options.js";
import { checkTime, DAY_MS } from "../../time.js";
import type { Hit, Paged, Reads } from "../protocol.js";
import { requireDatabase, type Subject } from "../subject.js";
import { memoryCard } from "./cards.js";
import { filterOf, type Handlers, offsetOf, PAGE_SIZE, pageOf, textOf } from "./handler.js";

/** Every page of a search is cut from this many hits, so that the pages agree on the order. */
const HITS = 100;
const SCAN_STEP = 500;

/** See `Reads.memories`. */
export const memories: Handlers<Reads>["memories"] = async (subject, input, signal) => {
  const db = requireDatabase(subject);
  const filter = filterOf(input);
  const query = textOf(input, "query")?.trim() ?? "";
  if (optional(input.forgotten, "forgotten", checkBoolean)) {
    return findForgotten(db, { ...filter, asOf: undefined }, query, offsetOf(input), signal);
  }
  if (query !== "") {
    const offset = offsetOf(input);
    const { hits, notice } = await recall(subject, query, { ...filter, topK: HITS });
    const page = pageOf(hits, offset, ({ memory, compositeScore, similarity, signals }, index) => ({
      memory: memoryCard(memory),
      ranking: { place: index + 1, score: compositeScore, similarity, signals },
    }));
    return { ...page, notice };
  }
  const [page, { total }] = await Promise.all([
    db.list({ ...filter, limit: PAGE_SIZE, cursor: textOf(input, "cursor") }),
    db.count(filter),
  ]);
  return { items: page.memories.map(plainHit), cursor: page.cursor, total };
};

/** Recalls without counting an access, and by keywords alone if the embedder is of no use. */
export async function recall(
  subject: Subject,
  query: string,
  wanted: Filter & { topK: number },
): Promise<{ hits: RecallHit[]; notice?: string }> {
  const options = { ...wanted, touch: false };
  try {
    return { hits: await requireDatabase(subject).recall(query, options) };
  } catch (error) {
    const code = error instanceof LociError && error.code;
    if (code !== "MODEL_MISMATCH" && code !== "EMBEDDING_FAILED") throw error;
    const hits = await (await subject.byKeywords()).recall(query, options);
    return { hits, notice: `Searched by keywords alone. ${(error as LociError).message}` };
  }
}

function plainHit(memory: Memory): Hit {
  return { memory: memoryCard(memory) };
}

/** Recall never sees forgotten memories, so here a query is only text that they must contain. */
async function findForgotten(
  db: LociDB,
  filter: Filter,
  query: string,
  offset: number,
  signal: AbortSignal,
): Promise<Paged<Hit>> {
  const days = await daysWithForgotten(db, filter);
  const text = query.toLowerCase();
  const found: Memory[] = [];
  for await (const memory of forgottenOn(days, db, filter, signal)) {
    if (memory.content.toLowerCase().includes(text)) found.push(memory);
    if (found.length > offset + PAGE_SIZE) break;
  }
  const total = query === "" ? days.reduce((sum, day) => sum + day.count, 0) : null;
  return { ...pageOf(found, offset, plainHit), total };
}

interface Day {
  start: number;
  count: number;
}

/** Two counts tell which days hold forgotten memories, so that no other day need be listed. */
async function daysWithForgotten(db: LociDB, filter: Filter): Promise<Day[]> {
  const [all, live] = await Promise.all([
    db.count({ ...filter, bucketDays: 1, includeDeleted: true }),
    db.count({ ...filter, bucketDays: 1 }),
  ]);
  const liveOn = new Map(live.buckets.map(({ start, count }) => [+start, count]));
  return all.buckets
    .map(({ start, count }) => ({ start: +start, count: count - (liveOn.get(+start) ?? 0) }))
    .filter((day) => day.count > 0)
    .reverse();
}

async function* forgottenOn(
  days: Day[],
  db: LociDB,
  filter: Filter,
  signal: AbortSignal,
): AsyncGenerator<Memory> {
  const from = filter.after ? checkTime(filter.after, "after") : Number.NEGATIVE_INFINITY;
  const until = filter.before ? checkTime(filter.before, "before") : Number.POSITIVE_INFINITY;
  for (const { start, count } of days) {
    const after = new Date(Math.max(start, from));
    const before = new Date(Math.min(start + DAY_MS, until));
    const options = { ...filter, after, before, includeDeleted: true, limit: SCAN_STEP };
    let left = count;
    let cursor: string | null = null;
    do {
      signal.throwIfAborted();
      const page = await db.list({ ...options, cursor });
      const forgotten = page.memories.filter((memory) => memory.deletedAt !== null);
      yield* forgotten;
      left -= forgotten.length;
      cursor = page.cursor as string | null;
    } while (cursor !== null && left > 0);
  }
}
