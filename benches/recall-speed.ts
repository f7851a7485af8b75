// What a hybrid `recall` costs beside a `search`, on 100,000 memories with the query's vector given.

import assert from "node:assert/strict";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { LociDB, type MemorizeItem } from "locidb";
import { describeMachine, printTable } from "./lib/report.js";
import { percentile, timeEach } from "./lib/timing.js";
import { embeddedGlosses, type Gloss } from "./lib/wordnet.js";
import { scratchFolder } from "./lib/workspace.js";

const { size } = parseArgs({ options: { size: { type: "string", default: "100000" } } }).values;
const STORED = Number(size);
const QUERIES = 1_000;
const ROUND = 100;
const TOP_K = 10;
const AUTHORS = ["Ada", "Grace", "Edsger", "Barbara"];
const THREAD_LENGTH = 25;
const START = Date.UTC(2023, 0);
const MONTH_NAME = new Intl.DateTimeFormat("en", {
  month: "long",
  year: "numeric",
  timeZone: "UTC",
});
const MONTHS = 24;
const STEP_MS = Math.floor((Date.UTC(2023, MONTHS) - START) / STORED);

console.log(describeMachine());
const glosses = await embeddedGlosses();
const stored = glosses.slice(0, STORED);
const folder = scratchFolder();
let asked = 0;
const rows: (string | number)[][] = [];

const notes = await load("notes", stored);
await compare("Plain notes", notes, (text) => text);
await notes.close();

const turns = stored.map((gloss, at) => ({
  ...gloss,
  author: AUTHORS[at % AUTHORS.length],
  thread: `thread-${Math.floor(at / THREAD_LENGTH)}`,
  occurredAt: new Date(START + at * STEP_MS),
}));
const chats = await load("chats", turns);
await compare("Threads", chats, (text) => text);
await compare("Threads, asking of an author", chats, (text) => `What did Ada say about ${text}?`);
await compare(
  "Threads, asking of an author and a month",
  chats,
  (text) => `What did Ada say in ${nextMonth()} about ${text}?`,
);
await chats.close();

printTable(
  ["Median, ms", "`search`", "`recall`", "5 × `search` + 1 ms", "`recall`, 99th percentile"],
  rows,
);

/** Each question names another month, so that none finds its month's memories already selected. */
function nextMonth(): string {
  return MONTH_NAME.format(Date.UTC(2023, asked++ % MONTHS));
}

async function load(name: string, items: MemorizeItem[]): Promise<LociDB> {
  const path = join(folder, `${name}.loci`);
  const db = await LociDB.open(path);
  await db.memorizeMany(items);
  await db.close();
  return LociDB.open(path);
}

/** The two take turns in short rounds, so that a change in the machine's load falls on both. */
async function compare(title: string, db: LociDB, ask: (text: string) => string): Promise<void> {
  const search = ({ embedding }: Gloss) => db.search(embedding, { topK: TOP_K });
  const recall = ({ content, embedding }: Gloss) =>
    db.recall(ask(content), { topK: TOP_K, embedding });
  await timeEach(glosses.slice(-QUERIES), search);
  await timeEach(glosses.slice(-2 * QUERIES, -QUERIES), recall);
  const searches: number[] = [];
  const recalls: number[] = [];
  for (let start = STORED; start < STORED + QUERIES; start += ROUND) {
    const queries = glosses.slice(start, start + ROUND);
    for (const query of queries) searches.push((await timeEach([query], search)).median);
    for (const query of queries) {
      const { median, results } = await timeEach([query], recall);
      assert.equal(results[0]?.length, TOP_K);
      recalls.push(median);
    }
  }
  const searchMs = percentile(searches, 50);
  rows.push([title, searchMs, percentile(recalls, 50), 5 * searchMs + 1, percentile(recalls, 99)]);
}
