// Signals from whom and when the question is about. They raise a memory and never exclude one,
// because the reading may be wrong.

import { DAY_MS } from "../../time.js";
import type { Pool } from "../pool.js";
import { type NamedAuthor, speaksOf } from "../question/authors.js";
import { tellsTime } from "../question/time-words.js";

/** People tell of a thing in the days after it. */
const FADE_MS = 7 * DAY_MS;
/** What a memory from just after the period is worth, so that one from within it comes first. */
const JUST_AFTER = 0.85;
/** For "3 June" of a year before the latest. */
const EARLIER_YEAR = 0.8;

/** It is by, or tells of, an author whom the question names. The first one named counts most. */
export function author(pool: Pool, row: number): number {
  const { authors } = pool.question;
  if (authors.length === 0) return 0;
  const writer = pool.rows.author[row] as number;
  if (writer >= 0) return worth(authors, writer);
  const text = pool.texts.get(row);
  if (text !== undefined) return worth(authors, subjectOf(text, authors));
  for (const term of pool.question.names) {
    // Within a conversation, a name is more often a greeting.
    if (pool.match(row, term) > 0) return pool.thread(row) < 0 ? 1 : 0.4;
  }
  return 0;
}

function subjectOf(text: string, authors: NamedAuthor[]): number {
  return authors.findIndex((named) => speaksOf(text, named.name));
}

function worth(authors: NamedAuthor[], at: number): number {
  return at < 0 ? 0 : (at === 0 ? 1 : 0.6) * (authors[at]?.certain ? 1 : 0.5);
}

/** It happened in a period that the question names or, fading over a week, just after. */
export function date(pool: Pool, row: number): number {
  const at = pool.rows.occurredAt[row] as number;
  let best = 0;
  for (const { from, before, earlier } of pool.question.periods) {
    if (at < from) continue;
    const value = at < before ? 1 : JUST_AFTER * Math.exp((before - at) / FADE_MS);
    best = Math.max(best, earlier ? EARLIER_YEAR * value : value);
  }
  return best;
}

/** The question asks when, and the memory has words of time. */
export function time(pool: Pool, row: number): number {
  if (!pool.question.asksTime) return 0;
  const text = pool.texts.get(row);
  return text === undefined ? 0.5 : Number(tellsTime(text));
}
