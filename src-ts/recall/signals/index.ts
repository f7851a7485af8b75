import type { Pool } from "../pool.js";
import type { Weights } from "../weights.js";
import { statement, substance } from "./conversation.js";
import { identifier, keywords, nearbyKeywords, reply, threadKeywords } from "./keywords.js";
import { meaning, nearbyMeaning, nearest, threadMeaning } from "./meaning.js";
import { entity, importance, recency, usage } from "./standing.js";
import { author, date, time } from "./subject.js";

/** One reason to think that a candidate answers the question. It is never negative. */
export type Signal = (pool: Pool, row: number) => number;

/** Every signal, under the name that its weight and its share of a score go by. */
export const SIGNALS: Record<keyof Weights, Signal> = {
  meaning,
  nearbyMeaning,
  threadMeaning,
  keywords,
  nearbyKeywords,
  threadKeywords,
  reply,
  author,
  date,
  time,
  substance,
  statement,
  identifier,
  nearest,
  recency,
  importance,
  entity,
  usage,
};

/** Spelled out, because calls through the table take several times as long as the signals do. */
export function weightedSum(pool: Pool, row: number, weights: Weights): number {
  return (
    weights.meaning * meaning(pool, row) +
    weights.nearbyMeaning * nearbyMeaning(pool, row) +
    weights.threadMeaning * threadMeaning(pool, row) +
    weights.keywords * keywords(pool, row) +
    weights.nearbyKeywords * nearbyKeywords(pool, row) +
    weights.threadKeywords * threadKeywords(pool, row) +
    weights.reply * reply(pool, row) +
    weights.author * author(pool, row) +
    weights.date * date(pool, row) +
    weights.time * time(pool, row) +
    weights.substance * substance(pool, row) +
    weights.statement * statement(pool, row) +
    weights.identifier * identifier(pool, row) +
    weights.nearest * nearest(pool, row) +
    weights.recency * recency(pool, row) +
    weights.importance * importance(pool, row) +
    weights.entity * entity(pool, row) +
    weights.usage * usage(pool, row)
  );
}
