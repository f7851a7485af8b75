// Hybrid recall in a large store: the agent's notes among all of WordNet. Arguments are other weights
// to try for the `nearest` signal.

import { LociDB, type RecallHit } from "../src-ts/index.js";
import { WEIGHTS } from "../src-ts/recall/weights.js";
import { loadSet, rememberingEmbedder } from "./lib/load-set.js";
import { PARAPHRASES } from "./lib/paraphrases.js";
import { evidenceRecall, meanPercent, readAgentNotes } from "./lib/question-sets.js";
import { printTable } from "./lib/report.js";
import { embeddedGlosses } from "./lib/wordnet.js";

type Question = [text: string, score: (hits: RecallHit[]) => number];

const wordOf = (content: string): string => content.slice(0, content.indexOf(":"));
const findsWord =
  (word: string): Question[1] =>
  (hits) =>
    Number(hits.some(({ memory }) => wordOf(memory.content) === word));

const notes = readAgentNotes();
const glosses = await embeddedGlosses();
const db = await LociDB.open(":memory:", {
  embedder: rememberingEmbedder,
  clock: () => notes.askedAt ?? new Date(),
});
await db.memorizeMany(glosses);
const small = await loadSet(notes);
const { memories } = await small.list({ limit: notes.items.length, includeEmbedding: true });
const vectors = new Map(memories.map(({ key, embedding }) => [key, embedding]));
await db.memorizeMany(notes.items.map((item) => ({ ...item, embedding: vectors.get(item.key) })));
await small.close();

const sets: Record<string, Question[]> = {
  Paraphrases: Object.entries(PARAPHRASES).map(([text, word]) => [text, findsWord(word)]),
  "The word itself": glosses
    .slice(0, 150)
    .map(({ content }) => [wordOf(content), findsWord(wordOf(content))]),
  "Agent's notes": notes.questions.map((question) => [
    question.question,
    (hits) =>
      evidenceRecall(
        question,
        hits.map(({ memory }) => memory.key),
      ),
  ]),
};

async function scores(ranking: "hybrid" | "classic"): Promise<string[]> {
  const row = [];
  for (const questions of Object.values(sets)) {
    const shares = [];
    for (const [text, score] of questions)
      shares.push(score(await db.recall(text, { ranking, touch: false })));
    row.push(meanPercent(shares));
  }
  return row;
}

const rows = [["Classic", ...(await scores("classic"))]];
for (const weight of [0, WEIGHTS.nearest, ...process.argv.slice(2).map(Number)]) {
  WEIGHTS.nearest = weight;
  rows.push([`Hybrid, \`nearest\` at ${weight}`, ...(await scores("hybrid"))]);
}
printTable(
  ["Recall at 10, %", ...Object.entries(sets).map(([name, { length }]) => `${name} (${length})`)],
  rows,
);
await db.close();
