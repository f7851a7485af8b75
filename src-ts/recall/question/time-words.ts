// Cheap tests for English words of time, which decide whether the date library is needed at all.

const MONTH =
  "jan(uary)?|feb(ruary)?|march|april|june?|july?|aug(ust)?|sept?(ember)?|oct(ober)?|nov(ember)?|dec(ember)?";
/** These are also ordinary words or too short to trust, so they count only beside a number. */
const DOUBTFUL_MONTH = "may|mar|apr";
const WEEKDAY = "(mon|tues|wednes|thurs|fri|satur|sun)day";
const UNIT = "(hour|night|day|week|weekend|month|year)s?";

const DATE = [
  MONTH,
  WEEKDAY,
  `(${DOUBTFUL_MONTH}),? \\d+\\w*|\\d\\w{0,3} (of )?(${DOUBTFUL_MONTH})|(in|of|since|during|last) may`,
  "yesterday|today|tonight|tomorrow|ago|this (morning|afternoon|evening)",
  `(last|past|next|this) (\\w+ )?${UNIT}`,
  "(?<![\\w-])(19|20)\\d\\d",
].join("|");

const HOLDS_DATE = new RegExp(`\\b(${DATE})\\b`, "i");
const TELLS_TIME = new RegExp(
  `\\b(${DATE}|recently|since|(day|week|month|year)s|\\d\\d?(:\\d\\d| ?[ap]m)|` +
    "(last|next|this) (spring|summer|autumn|fall|winter|mon|tues?|wed|thur?s?|fri|sat|sun))\\b",
  "i",
);
const ASKS_TIME =
  /(^|[.?!,] )\W{0,3}when\b|\bhow long\b|\b(what|which) (year|month|day|date|time)\b/i;

/** Whether a text may name a day, a week, a month or a year. */
export function mayHoldDate(text: string): boolean {
  return HOLDS_DATE.test(text);
}

/** Whether a text says when something happened, or for how long. */
export function tellsTime(text: string): boolean {
  return TELLS_TIME.test(text);
}

/** Whether a question asks when, or for how long. */
export function asksTime(question: string): boolean {
  return ASKS_TIME.test(question);
}
