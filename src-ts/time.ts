// Times in and out. Nothing here depends on the machine's zone.

import { invalid, mustBe } from "./options.js";

export const DAY_MS = 86_400_000;

/** The earliest time that a `Date` can hold. */
export const EARLIEST_TIME = -8.64e15;

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:Z|([+-]\d\d)(?::?(\d\d))?)?)?$/i;

/** Whether a value is a `Date`, of this realm or another. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || Object.prototype.toString.call(value) === "[object Date]";
}

/** ISO 8601 text as milliseconds, or NaN. Text without a zone is UTC. */
export function parseIsoTime(text: string): number {
  const match = ISO_TIME.exec(text);
  if (!match) return Number.NaN;
  const [, day, minute = "00:00", second = "00", fraction = "", hours = "+00", minutes = "00"] =
    match;
  // `Date.parse` would take 30 February as a day in March.
  if (new Date(`${day}T00:00Z`).getUTCDate() !== Number(text.slice(8, 10))) return Number.NaN;
  const milliseconds = fraction.padEnd(3, "0").slice(0, 3);
  return Date.parse(`${day}T${minute}:${second}.${milliseconds}${hours}:${minutes}`);
}

/** A `Date` or ISO text, as milliseconds. */
export function checkTime(value: unknown, name: string): number {
  if (isDate(value)) {
    if (Number.isNaN(value.getTime())) throw invalid(`${name} is an invalid Date.`);
    return value.getTime();
  }
  const time = typeof value === "string" ? parseIsoTime(value) : Number.NaN;
  if (Number.isNaN(time)) {
    throw mustBe(name, 'a Date or ISO text such as "2026-03-20T12:00:00Z"', value);
  }
  return time;
}

/** `YYYY-MM-DD`, in UTC. */
export function formatDay(time: number): string {
  return new Date(time).toISOString().slice(0, -14);
}

/** `YYYY-MM-DD HH:MM:SS`, in UTC. */
export function formatSecond(time: number): string {
  return new Date(time).toISOString().slice(0, -5).replace("T", " ");
}
