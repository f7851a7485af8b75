// How much of the evidence `recall` finds, through the public API, beside simpler methods.
//
//   recall-quality [LOCOMO] [--only METHOD]... [--db postgres://…]
//
// LOCOMO is a folder of its conversations or its combined file. Without it, the agent's notes are
// used. With --db, each database is a new schema on that server, and is left there.

import { randomBytes } from "node:crypto";
import { parseArgs } from "node:util";
import type { LociDB, OpenOptions, Ranking } from "locidb";
import sqlite from "node-sqlite3-wasm";
import { loadSet, rememberingEmbedder } from "./lib/load-set.js";
import {
  asBareText,
  evidenceRecall,
  type LabelledQuestion,
  meanPercent,
  type QuestionSet,
  readAgentNotes,
  readLocomo,
} from "./lib/question-sets.js";
import { printTable } from "./lib/report.js";

const DEPTHS = [5, 10, 20];

/** So that FTS5 is not held back by the words that every question has. */
const FTS_STOP_WORDS = new Set(
  `a an the and or of at by for with about to from in on as is are was were be been has have had do
  does did will would can could should i my we our you he his she her it its they their this that
  what which who when where why how s`.split(/\s+/),
);

/** Gives, for each of a set's questions, the keys that were found at each of `DEPTHS`. */
type Method = (set: QuestionSet) => Promise<(string | null)[][][]>;

const METHODS: Record<string, { title: string; run: Method }> = {
  hybrid: { title: "Hybrid (the default)", run: (set) => recall(set, "hybrid") },
  bare: {
    title: "Hybrid, with no author, thread or date",
    run: (set) => recall(asBareText(set), "hybrid"),
  },
  keywords: {
    title: "Hybrid, with no embedder",
    run: (set) => recall(set, "hybrid", { embedder: null }),
  },
  classic: { title: "Classic", run: (set) => recall(set, "classic") },
  cosine: { title: "Cosine (`search`), with no author, thread or date", run: cosine },
  fts5: { title: "SQLite FTS5 (BM25, Porter stems)", run: fts5 },
};

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string", multiple: true }, db: { type: "string" } },
});
const sets = positionals[0] ? readLocomo(positionals[0]) : [readAgentNotes()];
const questions = sets.flatMap((set) => set.questions);
const categories = [...new Set(questions.map(({ category }) => category))].sort();
const overall: string[][] = [];
const byCategory: string[][] = [];

for (const name of flags.only ?? Object.keys(METHODS)) {
  const method = METHODS[name];
  if (!method) throw new Error(`--only takes one of: ${Object.keys(METHODS).join(", ")}`);
  const found: Awaited<ReturnType<Method>> = [];
  for (const set of sets) found.push(...(await method.run(set)));
  const scores = (counts: (question: LabelledQuestion) => boolean): string[] =>
    DEPTHS.map((_, depth) =>
      meanPercent(
        questions.flatMap((question, at) =>
          counts(question) ? evidenceRecall(question, found[at]?.[depth] ?? []) : [],
        ),
      ),
    );
  overall.push([method.title, ...scores(() => true)]);
  byCategory.push([
    method.title,
    ...categories.map((each) => scores(({ category }) => category === each).join(" / ")),
  ]);
}

const memories = sets.reduce((sum, set) => sum + set.items.length, 0);
console.log(
  `${sets.map(({ name }) => name).join(", ")}: ${memories} memories, ${questions.length} questions`,
);
printTable(["Evidence recall, %", ...DEPTHS.map((depth) => `At ${depth}`)], overall);
const counted = (name: string): string =>
  `${name} (${questions.filter(({ category }) => category === name).length})`;
printTable([`At ${DEPTHS.join(" / ")}`, ...categories.map(counted)], byCategory);

/** The top 10 is asked for with the defaults, so its hits count as accessed. The top 20 do not. */
async function recall(
  set: QuestionSet,
  ranking: Ranking,
  options?: OpenOptions,
): ReturnType<Method> {
  return askEach(set, options, async (db, question) => {
    const deep = await db.recall(question, { topK: 20, ranking, touch: false });
    const hits = await db.recall(question, { topK: 10, ranking });
    return [hits.slice(0, 5), hits, deep].map((some) => some.map(({ memory }) => memory.key));
  });
}

async function cosine(set: QuestionSet): ReturnType<Method> {
  return askEach(asBareText(set), {}, async (db, question) => {
    const [vector = []] = await rememberingEmbedder.embed([question], "query");
    const hits = await db.search(vector, { topK: 20 });
    const keys = await Promise.all(hits.map(async ({ id }) => (await db.get(id))?.key ?? null));
    return DEPTHS.map((depth) => keys.slice(0, depth));
  });
}

async function fts5(set: QuestionSet): ReturnType<Method> {
  const db = new sqlite.Database();
  db.exec(
    "CREATE VIRTUAL TABLE notes USING fts5(key UNINDEXED, text, tokenize = 'porter unicode61')",
  );
  for (const { key, content } of asBareText(set).items) {
    db.run("INSERT INTO notes VALUES (?, ?)", [key, content]);
  }
  const select = "SELECT key FROM notes WHERE notes MATCH ? ORDER BY rank LIMIT 20";
  const found = set.questions.map(({ question }) => {
    const words = [...new Set(question.toLowerCase().match(/[\p{L}\p{N}]+/gu))];
    const telling = words.filter((word) => !FTS_STOP_WORDS.has(word)).map((word) => `"${word}"`);
    const keys = db.all(select, [telling.join(" OR ") || '""']).map(({ key }) => String(key));
    return DEPTHS.map((depth) => keys.slice(0, depth));
  });
  db.close();
  return found;
}

async function askEach<Answer>(
  set: QuestionSet,
  options: OpenOptions | undefined,
  ask: (db: LociDB, question: string) => Promise<Answer>,
): Promise<Answer[]> {
  const db = await loadSet(set, newLocation(), options);
  const answers: Answer[] = [];
  for (const { question } of set.questions) answers.push(await ask(db, question));
  await db.close();
  return answers;
}

function newLocation(): string {
  if (!flags.db) return ":memory:";
  const url = new URL(flags.db);
  url.searchParams.set("schema", `loci_bench_${randomBytes(6).toString("hex")}`);
  return url.href;
}
