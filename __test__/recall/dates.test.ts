import { describe, expect, test, vi } from "vitest";
import { readPeriods } from "../../src-ts/recall/question/dates.js";

/** A Wednesday. */
const NOW = Date.parse("2024-03-20T23:30:00Z");

async function latestPeriods(question: string, now = NOW): Promise<string[]> {
  const day = (time: number): string =>
    time === now + 1 ? "now" : new Date(time).toISOString().replace("T00:00:00.000Z", "");
  return (await readPeriods(question, now))
    .filter((period) => !period.earlier)
    .map(({ from, before }) => `${day(from)} ${day(before)}`);
}

describe.each(["UTC", "Pacific/Auckland", "America/Los_Angeles"])("on a machine in %s", (zone) => {
  test.for([
    ["What did we ship in May 2023?", "2023-05-01 2023-06-01"],
    ["what did we ship in may", "2023-05-01 2023-06-01"],
    ["What broke in February?", "2024-02-01 2024-03-01"],
    ["Who called on 3 June?", "2023-06-03 2023-06-04"],
    ["Who called on Mar 3rd?", "2024-03-03 2024-03-04"],
    ["Who called on the evening of 9 July, 2021?", "2021-07-09 2021-07-10"],
    ["The deploy of 2022-11-05", "2022-11-05 2022-11-06"],
    ["What did I do yesterday?", "2024-03-19 2024-03-20"],
    ["What did I eat last night?", "2024-03-19 2024-03-20"],
    ["What did I do today?", "2024-03-20 2024-03-21"],
    ["What did we decide last week?", "2024-03-11 2024-03-18"],
    ["What did we decide this week?", "2024-03-18 2024-03-25"],
    ["Where was I last weekend?", "2024-03-16 2024-03-18"],
    ["What did we decide last Friday?", "2024-03-15 2024-03-16"],
    ["What did we decide on Friday?", "2024-03-15 2024-03-16"],
    ["What changed 3 days ago?", "2024-03-17 2024-03-18"],
    ["What changed last month?", "2024-02-01 2024-03-01"],
    ["What changed last year?", "2023-01-01 2024-01-01"],
    ["What changed in 2022?", "2022-01-01 2023-01-01"],
    ["What changed in the past 3 days?", "2024-03-17 now"],
    ["What changed in the last week?", "2024-03-13 now"],
    ["What changed since January?", "2024-01-01 now"],
    ["What changed since last month?", "2024-02-01 now"],
    ["Where was I between 4 May and 9 May 2021?", "2021-05-04 2021-05-10"],
  ])("%s", async ([question = "", period], { onTestFinished }) => {
    vi.stubEnv("TZ", zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(await latestPeriods(question)).toEqual([period]);
  });
});

test.each([
  "May I push to main?",
  "Which port do we use now?",
  "Can we ship on a Friday?",
  "What happens every Monday?",
  "What does TW-2010 mean?",
  "Why do keys have 2048 bits?",
  "Is the token from last time valid for 3 days?",
])("%s names no period", async (question) => {
  expect(await readPeriods(question, NOW)).toEqual([]);
});

test("a date with no year also means that day of earlier years", async () => {
  const periods = await readPeriods("on 3 June", NOW);
  expect(periods.slice(0, 2)).toMatchObject([
    { from: Date.UTC(2023, 5, 3), earlier: false },
    { from: Date.UTC(2022, 5, 3), earlier: true },
  ]);
});

test.each(["99999999 years ago", "in the past 9999999999 days", "31 February 2023", "May 0000"])(
  "%s gives no period that a store would refuse",
  async (question) => {
    const times = (await readPeriods(question, NOW)).flatMap(({ from, before }) => [from, before]);
    expect(times.filter((time) => !(Math.abs(time) < Date.UTC(10_000, 0)))).toEqual([]);
  },
);
