// Fits hybrid ranking's weights again, on the signals as the product computes them.
//
//   fit-weights LOCOMO [--ablate]
//
// Prints the table for src-ts/recall/weights.ts, and evidence recall@10 with each conversation
// scored by weights that were fitted on the others. --ablate repeats that without each signal.

import { join } from "node:path";
import { parseArgs } from "node:util";
import { embedTexts } from "../src-ts/embed/embedder.js";
import { gather } from "../src-ts/recall/gather.js";
import { fetchTexts, rankHybrid } from "../src-ts/recall/hybrid.js";
import type { RankRequest } from "../src-ts/recall/request.js";
import { SIGNALS } from "../src-ts/recall/signals/index.js";
import { FITTED_WEIGHTS, WEIGHTS, type Weights } from "../src-ts/recall/weights.js";
import type { MemoryStore } from "../src-ts/store/memory-store.js";
import { openStore } from "../src-ts/store/open.js";
import { loadSet, rememberingEmbedder } from "./lib/load-set.js";
import {
  asBareText,
  evidenceRecall,
  meanPercent,
  type QuestionSet,
  readLocomo,
} from "./lib/question-sets.js";
import { printTable } from "./lib/report.js";
import { type Example, fitSoftmax } from "./lib/softmax-fit.js";
import { scratchFolder } from "./lib/workspace.js";

type Name = keyof Weights;

const ALL = Object.keys(WEIGHTS) as Name[];
const FITTED = Object.keys(FITTED_WEIGHTS) as Name[];

interface Stored {
  set: QuestionSet;
  store: MemoryStore;
}

/** With every signal's value for each candidate of each question. */
interface Measured extends Stored {
  questions: { candidates: Weights[]; target: number[] }[];
}

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { ablate: { type: "boolean" } },
});
if (!positionals[0]) throw new Error("Name LoCoMo's folder or its combined file.");
const folder = scratchFolder();

const conversations: { full: Measured; bare: Stored }[] = [];
for (const [at, set] of readLocomo(positionals[0]).entries()) {
  conversations.push({
    full: await measure(await save(set, join(folder, `${at}.loci`))),
    bare: await save(asBareText(set), join(folder, `${at}-bare.loci`)),
  });
}

const fitted = fitWeights(conversations, FITTED);
console.log("export const FITTED_WEIGHTS = {");
for (const name of FITTED) console.log(`  ${name}: ${Number(fitted[name].toFixed(2))},`);
console.log("};");

const rows = [["Every signal", ...(await crossValidate(FITTED))]];
for (const omitted of flags.ablate ? FITTED : []) {
  const names = FITTED.filter((name) => name !== omitted);
  rows.push([`Without \`${omitted}\``, ...(await crossValidate(names))]);
}
printTable(
  [
    "Recall@10, each left out of the fit",
    ...conversations.map(({ full }) => full.set.name),
    "All",
    "All, as bare text",
  ],
  rows,
);
for (const { full, bare } of conversations)
  await Promise.all([full.store.close(), bare.store.close()]);

async function save(set: QuestionSet, path: string): Promise<Stored> {
  await (await loadSet(set, path)).close();
  const store = await openStore(path, {
    readOnly: true,
    exclusive: false,
    create: false,
    busyTimeoutMs: 5000,
    durability: "normal",
  });
  return { set, store };
}

async function measure({ set, store }: Stored): Promise<Measured> {
  const questions: Measured["questions"] = [];
  for (const labelled of set.questions) {
    const pool = await gather(store, requestFor(labelled.question));
    const rows = Array.from({ length: pool.rows.count }, (_, row) => row);
    await fetchTexts(pool, rows);
    const found = await pool.lookup.memories(rows);
    questions.push({
      candidates: rows.map((row) => weightsOf(ALL, (name) => SIGNALS[name](pool, row))),
      target: rows.map((row) => evidenceRecall(labelled, [found[row]?.memory.key ?? null])),
    });
  }
  return { set, store, questions };
}

/** The weights with these signals fitted, the chosen ones as they are, and the rest at 0. */
function fitWeights(sources: typeof conversations, names: Name[]): Weights {
  const chosen = ALL.filter((name) => !FITTED.includes(name));
  const examples: Example[] = sources
    .flatMap(({ full }) => full.questions)
    .filter(({ target }) => target.some((share) => share > 0))
    .map(({ candidates, target }) => ({
      values: candidates.map((signals) => names.map((name) => signals[name])),
      fixed: candidates.map((signals) =>
        chosen.reduce((sum, name) => sum + WEIGHTS[name] * signals[name], 0),
      ),
      target,
    }));
  const found = fitSoftmax(examples, names.length);
  return weightsOf(ALL, (name) =>
    chosen.includes(name) ? WEIGHTS[name] : (found[names.indexOf(name)] ?? 0),
  );
}

async function crossValidate(names: Name[]): Promise<string[]> {
  const full: number[][] = [];
  const bare: number[][] = [];
  for (const leftOut of conversations) {
    const others = conversations.filter((each) => each !== leftOut);
    const weights = fitWeights(others, names);
    full.push(await score(leftOut.full, weights));
    bare.push(await score(leftOut.bare, weights));
  }
  return [...full, full.flat(), bare.flat()].map(meanPercent);
}

async function score({ set, store }: Stored, weights: Weights): Promise<number[]> {
  const shares: number[] = [];
  for (const labelled of set.questions) {
    const hits = await rankHybrid(store, requestFor(labelled.question), weights);
    const keys = hits.map(({ memory }) => memory.key);
    shares.push(evidenceRecall(labelled, keys));
  }
  return shares;
}

function requestFor(query: string): RankRequest {
  return {
    query,
    embedding: null,
    embed: async (texts) => (await embedTexts(rememberingEmbedder, texts, "query")).flat(),
    model: null,
    filter: {},
    topK: 10,
    ranking: "hybrid",
    now: Date.now(),
    touch: false,
  };
}

function weightsOf(names: Name[], value: (name: Name) => number): Weights {
  return Object.fromEntries(names.map((name) => [name, value(name)])) as Weights;
}
