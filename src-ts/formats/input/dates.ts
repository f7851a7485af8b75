// The spellings of a time that people, programs and spreadsheets use. No zone means UTC.

import { DateTime } from "luxon";
import { DAY_MS } from "../../time.js";
import { BadRecord } from "../readers/reader.js";

/** How to read `03/04/05`: day, month or year first. */
export type DateOrder = "dmy" | "mdy" | "ymd";

const UTC = { zone: "utc", locale: "en-US" } as const;
const MAX_LENGTH = 100;
/** Day 0 of a spreadsheet, counted from 1970. */
const SPREADSHEET_EPOCH_DAYS = -25_569;

const YEAR_FIRST = /^(\d{4})\s?[-/.年]\s?(\d\d?)\s?[-/.月]\s?(\d\d?)[.日]?$/;
const YEAR_UNKNOWN = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const CLOCK =
  /(?:[T_]|,? (?:at |- )?)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.?m))(?: ?([ap])\.?m\.?)? ?(?:Z|(?:UTC|GMT)?(?: ?([+-])(\d\d?)(?::?(\d\d))?)?)(?: \(.*\))?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const NAMED_MONTH = ["d MMM yyyy", "MMM d yyyy", "yyyy MMM d", "d MMM yy"].flatMap((format) => [
  format,
  format.replace("MMM", "MMMM"),
]);
const MONTH_LANGUAGES = ["en-US", "de", "fr", "es", "it", "pt", "nl"];

/** The order that a date such as 25/12/2024 proves, if it proves one. */
export function provenOrder(value: unknown): DateOrder | undefined {
  const [, first, , second] = YEAR_UNKNOWN.exec(String(value).trim()) ?? [];
  if (Number(first) > 31) return "ymd";
  if (Number(first) > 12 && Number(second) <= 12) return "dmy";
  return Number(second) > 12 && Number(first) <= 12 ? "mdy" : undefined;
}

/** Whether reading the value takes a `DateOrder`. */
export function needsOrder(value: unknown): boolean {
  return typeof value === "string" && YEAR_UNKNOWN.test(value.trim());
}

/** A time in milliseconds. `undefined` for a date that only an `order` can settle. */
export function readTime(value: unknown, order?: DateOrder): number | undefined {
  const text = String(value).normalize("NFKC").trim().replace(/\s+/g, " ");
  const time =
    typeof value === "object" || text.length > MAX_LENGTH ? Number.NaN : timeOf(text, order);
  if (Number.isNaN(time)) {
    throw new BadRecord(
      `${JSON.stringify(value).slice(0, 80)} is not a date that can be read; ` +
        "write it like 2025-04-03 or 2025-04-03T14:30:00+02:00",
    );
  }
  return time;
}

function timeOf(text: string, order: DateOrder | undefined): number | undefined {
  if (/^(19|20)\d{6}(T[\d.Z+:-]+)?$/.test(text)) return DateTime.fromISO(text, UTC).toMillis();
  if (/^(19|20)\d{12}$/.test(text)) {
    return DateTime.fromFormat(text, "yyyyMMddHHmmss", UTC).toMillis();
  }
  if (/^\d+([.,]\d+)?$/.test(text)) return fromNumber(Number(text.replace(",", ".")));

  // As `date` and `ctime` print it, with the year after the clock.
  const moved = text.replace(/^(\D+ \d\d?)( \d\d?:.*) (\d{4})$/, "$1 $3$2");
  const clock = CLOCK.exec(moved);
  const day = readDay(moved.slice(0, clock?.index).replace(WEEKDAY, ""), order);
  if (day === undefined) return undefined;
  const time = day + (clock ? sinceMidnight(clock) : 0);
  return Number.isNaN(time) ? DateTime.fromRFC2822(text, UTC).toMillis() : time;
}

/** A spreadsheet's day number, or a count of seconds or of their thousandths since 1970. */
function fromNumber(count: number): number {
  if (count >= 10_000 && count < 100_000) {
    return Math.round(((count + SPREADSHEET_EPOCH_DAYS) * DAY_MS) / 1000) * 1000;
  }
  if (count < 1e8 || count >= 1e20) return Number.NaN;
  let time = count * 1000;
  while (time >= 1e14) time /= 1000;
  return Math.round(time);
}

function readDay(text: string, given: DateOrder | undefined): number | undefined {
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) return calendarDay(yearFirst[1], yearFirst[2], yearFirst[3]);

  const [whole, first, separator, second, last = ""] = YEAR_UNKNOWN.exec(text) ?? [];
  if (whole === text) {
    // 25-04-03 may well start with its year, and nobody who writes dots puts the month first.
    const mayStartWithYear = last.length === 2 && separator === "-";
    const usual = separator === "." || Number(first) === Number(second) ? "dmy" : undefined;
    const order = given ?? (mayStartWithYear ? undefined : usual);
    if (order === undefined) return undefined;
    if (order === "ymd") return calendarDay(first, second, last);
    return order === "dmy" ? calendarDay(last, second, first) : calendarDay(last, first, second);
  }

  const words = text
    .replace(/(\d)(st|nd|rd|th|er)\b/gi, "$1")
    .replace(/[\s,./-]+((of|de) )?/g, " ")
    .replace(/\bsept\b/i, "Sep");
  for (const locale of MONTH_LANGUAGES) {
    for (const format of NAMED_MONTH) {
      const date = DateTime.fromFormat(words, format, { ...UTC, locale });
      if (date.isValid) return date.toMillis();
    }
  }
  return Number.NaN;
}

/** Two digits of a year mean 1961 to 2060, as in luxon's own formats. */
function calendarDay(year = "", month = "", day = ""): number {
  const century = year.length > 2 ? 0 : Number(year) > 60 ? 1900 : 2000;
  return DateTime.utc(century + Number(year), Number(month), Number(day)).toMillis();
}

function sinceMidnight(clock: RegExpExecArray): number {
  const [, hours, minutes = 0, seconds = 0, fraction = "", half, sign, zoneHours, zoneMinutes] =
    clock;
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 60) {
    return Number.NaN;
  }
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0) : Number(hours);
  const zone = (Number(zoneHours ?? 0) * 60 + Number(zoneMinutes ?? 0)) * (sign === "-" ? -1 : 1);
  const milliseconds = Number(fraction.padEnd(3, "0").slice(0, 3));
  return ((hour * 60 + Number(minutes) - zone) * 60 + Number(seconds)) * 1000 + milliseconds;
}
