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
