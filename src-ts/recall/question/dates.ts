// Reads the periods that a question speaks of, in English and in UTC.

import type { ParsedResult } from "chrono-node/en";
import { DAY_MS } from "../../time.js";
import { mayHoldDate } from "./time-words.js";

/** A stretch of time, from `from` up to `before`. */
export interface Period {
  from: number;
  before: number;
  /** For a date that gave no year: whether this is an earlier year's than the latest. */
  earlier: boolean;
}

type ParsedComponents = ParsedResult["start"];
type Range = Omit<Period, "earlier">;

/** A pasted document's dates are not the question's, and reading them is slow. */
const MAX_QUESTION_LENGTH = 1000;
const YEARS_CONSIDERED = 10;
const [EARLIEST, LATEST] = [Date.UTC(1000, 0), Date.UTC(9999, 0)];

/** "The last week" and "the past 3 days" run up to now, where "last week" is one of the calendar. */
const ROLLING = /\b(past|the last|last \w+) (\w+ )?(hour|day|week|month|year)s?$/i;

/** The library reads no year that stands alone. */
const LONE_YEAR =
  /\b(in|during|since|of|early|late|spring|summer|autumn|fall|winter) ((?:19|20)\d\d)(?![\w/-]|\.\d)/gi;

/** Phrases that the library misreads, or reads by the machine's time zone, and what it reads well. */
const REWORDINGS: [RegExp, string][] = [
  [/\b(?:between|from) (.{1,24}?) (?:and|to) (?=\w)/gi, "$1 until "],
  [/\b(?:morning|afternoon|evening|night) of /gi, ""],
  [/\blast night\b/gi, "yesterday"],
  [/\bthis week\b/gi, "0 weeks ago"],
];

let library: Promise<typeof import("chrono-node/en")> | undefined;

/** The periods in a question, such as "in May 2023", "last week" or "on 3 June", as seen from `now`. */
export async function readPeriods(question: string, now: number): Promise<Period[]> {
  if (question.length > MAX_QUESTION_LENGTH || !mayHoldDate(question)) return [];
  library ??= import("chrono-node/en");
  const text = REWORDINGS.reduce((each, [from, to]) => each.replace(from, to), question);
  const results = (await library).parse(text, { instant: new Date(now), timezone: 0 });
  const periods = results.flatMap((result) => periodsOf(result, text.slice(0, result.index), now));
  if (periods.length > 0)
    return periods.filter(({ from, before }) => from > EARLIEST && before < LATEST);
  return Array.from(question.matchAll(LONE_YEAR), ([, word, digits]) => ({
    from: Date.UTC(Number(digits), 0),
    before: word?.toLowerCase() === "since" ? now + 1 : Date.UTC(Number(digits) + 1, 0),
    earlier: false,
  }));
}

function periodsOf({ text, start, end }: ParsedResult, lead: string, now: number): Period[] {
  // The library also reads "now", "for a day" and "5 to 6", and "every Friday" is no one day.
  const phrase = lead.slice(-8) + text;
  if (!mayHoldDate(phrase) || /\b(a|every|each|any) $/i.test(lead)) return [];
  const untilNow = (from: number): Period[] => [{ from, before: now + 1, earlier: false }];
  if (ROLLING.test(phrase)) return untilNow(dayOf(start, 0).from);

  // Memories are of the past, but the library takes the nearest Friday or June on either side.
  const isBareWeekday =
    start.isCertain("weekday") && !start.isCertain("day") && !/\b(this|next)\b/i.test(text);
  const shift = isBareWeekday && dayOf(start, 0).from > now ? 7 * DAY_MS : 0;
  const movedBack = (years: number): Range => ({
    from: rangeOf(start, text, years).from - shift,
    before: rangeOf(end ?? start, text, years).before - shift,
  });
  const lacksYear = start.isCertain("month") && !start.isCertain("year") && !end?.isCertain("year");
  const latest = lacksYear ? ([-1, 0].find((years) => movedBack(years).from <= now) ?? 1) : 0;
  if (/\bsince $/i.test(lead)) return untilNow(movedBack(latest).from);
  return Array.from({ length: lacksYear ? YEARS_CONSIDERED : 1 }, (_, years) => ({
    ...movedBack(latest + years),
    earlier: years > 0,
  }));
}

/** The whole day, week, month or year that the words mean, moved back by some years. */
function rangeOf(date: ParsedComponents, text: string, yearsBack: number): Range {
  const year = (date.get("year") ?? 0) - yearsBack;
  const month = (date.get("month") ?? 1) - 1;
  const day = dayOf(date, yearsBack);
  if (/\bweekend\b/i.test(text)) return weekFrom(day.from, 6, 2);
  if (/\bweeks?\b/i.test(text) && !date.isCertain("weekday")) return weekFrom(day.from, 1, 7);
  if (date.isCertain("day") || date.isCertain("weekday")) return day;
  if (date.isCertain("month")) {
    return { from: Date.UTC(year, month), before: Date.UTC(year, month + 1) };
  }
  if (date.isCertain("year")) return { from: Date.UTC(year, 0), before: Date.UTC(year + 1, 0) };
  return day;
}

function dayOf(date: ParsedComponents, yearsBack: number): Range {
  const year = (date.get("year") ?? 0) - yearsBack;
  const from = Date.UTC(year, (date.get("month") ?? 1) - 1, date.get("day") ?? 1);
  return { from, before: from + DAY_MS };
}

/** So many days from the latest `weekday` (Sunday is 0) that is not after `day`. */
function weekFrom(day: number, weekday: number, days: number): Range {
  const from = day - ((new Date(day).getUTCDay() - weekday + 7) % 7) * DAY_MS;
  return { from, before: from + days * DAY_MS };
}
