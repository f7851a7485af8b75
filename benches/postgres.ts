// Import rate, space and scoped recall latency on PostgreSQL, in stores of several sizes.
//
//   npm run bench -- postgres [--scope-size 1000] [--queries 300] [SIZE...]
//
// Each SIZE is the number of memories in one store. The stores are asked in turn, so that a slow
// minute on the machine slows them all alike. Texts are WordNet glosses with their MiniLM vectors,
// made beforehand, so that no time here is the model's.

import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { bundledEmbedder, type Embedder, LociDB, type MemorizeItem } from "locidb";
import { startPostgres } from "../scripts/postgres/server.mjs";
import { describeMachine, printTable } from "./lib/report.js";
import { percentile, timed } from "./lib/timing.js";
import { embeddedGlosses, type Gloss } from "./lib/wordnet.js";

const SETTINGS = { shared_buffers: "4GB", maintenance_work_mem: "1GB", max_wal_size: "4GB" };
const THREAD_LENGTH = 25;
const WARM_UP = 50;
const TOP_K = 10;
const START = Date.UTC(2026, 0, 1);

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    "scope-size": { type: "string", default: "1000" },
    queries: { type: "string", default: "300" },
  },
});
const sizes = positionals.length > 0 ? positionals.map(Number) : [100_000, 1_000_000];
const [scopeSize, queryCount] = [Number(values["scope-size"]), Number(values.queries)];
if (!sizes.every((size) => size > 0 && size % scopeSize === 0) || !(queryCount > 0)) {
  throw new Error("Each size must be a whole number of scopes, and there must be a query.");
}

const glosses = await embeddedGlosses();
const glossOf = (nth: number): Gloss => glosses[nth % glosses.length] as Gloss;
const scopeOf = (nth: number): string => `user:${Math.floor(nth / scopeSize)}`;

/** The gloss whose vector stands for the question that is being asked. */
let subject = glossOf(0);
const embedder: Embedder = {
  model: bundledEmbedder().model,
  embed: async (texts) => texts.map(() => subject.embedding),
};

/** A store, and what has been measured of it. */
interface Run {
  db: LociDB;
  ids: string[];
  importMs: number;
  recallMs: number[];
  searchMs: number[];
  recalled: number;
  nearestFound: number;
}

function* memories(size: number): Generator<MemorizeItem> {
  for (let nth = 0; nth < size; nth++) {
    yield {
      ...glossOf(nth),
      scope: scopeOf(nth),
      key: `turn-${nth}`,
      author: nth % 2 === 0 ? "Ada" : "Loci",
      thread: `chat-${Math.floor(nth / THREAD_LENGTH)}`,
      occurredAt: new Date(START + (nth % scopeSize) * 60_000),
    };
  }
}

async function fill(url: string, size: number): Promise<Run> {
  console.error(`Importing ${size} memories`);
  const importer = await LociDB.open(url, { embedder });
  // Closing waits for any HNSW index, so that counts too.
  const { result, ms } = await timed(() =>
    importer.memorizeMany(memories(size)).finally(() => importer.close()),
  );
  const db = await LociDB.open(url, { embedder });
  await db.vacuum();
  assert.equal((await db.count()).total, size);
  const counts = { recalled: 0, nearestFound: 0 };
  return { db, ids: result.ids, importMs: ms, recallMs: [], searchMs: [], ...counts };
}

/** A memory for each turn, in a scope far from the last one's. */
function asked({ ids }: Run, turn: number): number {
  return (turn * 2_654_435_761) % ids.length;
}

/** Asks for a memory by its first words and its vector. */
async function recall(run: Run, turn: number): Promise<void> {
  const nth = asked(run, turn);
  subject = glossOf(nth);
  const question = subject.content.split(" ").slice(0, 8).join(" ");
  const { result, ms } = await timed(() => run.db.recall(question, { scope: scopeOf(nth) }));
  assert.ok(result.every(({ memory }) => memory.scope === scopeOf(nth)));
  if (turn < WARM_UP) return;
  run.recallMs.push(ms);
  if (result.some(({ memory }) => memory.id === run.ids[nth])) run.recalled++;
}

/** Searches a scope for another scope's vector, and checks the hits against a scan made here. */
async function search(run: Run, turn: number): Promise<void> {
  const nth = asked(run, turn);
  const { embedding } = glossOf(nth + scopeSize);
  const options = { scope: scopeOf(nth), topK: TOP_K };
  const { result, ms } = await timed(() => run.db.search(embedding, options));
  run.searchMs.push(ms);
  const first = nth - (nth % scopeSize);
  const best = Array.from({ length: scopeSize }, (_, offset) => ({
    id: run.ids[first + offset],
    cosine: dot(embedding, glossOf(first + offset).embedding),
  }))
    .sort((one, other) => other.cosine - one.cosine)
    .slice(0, TOP_K);
  run.nearestFound += best.filter(({ id }) => result.some((hit) => hit.id === id)).length;
}

function dot(one: Float32Array, other: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < one.length; at++) sum += (one[at] as number) * (other[at] as number);
  return sum;
}

async function row(run: Run, first: Run): Promise<number[]> {
  const size = run.ids.length;
  const median = percentile(run.recallMs, 50);
  const nearestShare = run.nearestFound / (TOP_K * queryCount);
  assert.ok(run.recalled >= 0.95 * queryCount, "Recall missed the memories that were asked for.");
  assert.ok(nearestShare >= 0.95, "Search missed the nearest memories.");
  return [
    size,
    Math.round((size * 1000) / run.importMs),
    Math.round((await run.db.info()).sizeBytes / size),
    ...[median, percentile(run.recallMs, 99), median / percentile(first.recallMs, 50)],
    ...[percentile(run.searchMs, 50), nearestShare],
  ];
}

console.log(describeMachine());
console.log(`Scopes of ${scopeSize}, full durability, ${JSON.stringify(SETTINGS)}`);
const server = await startPostgres(SETTINGS);
// An interrupted run would leave gigabytes in the temporary folder.
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => void server.stop().finally(() => process.exit(1)));
}
try {
  const runs: Run[] = [];
  for (const [index, size] of sizes.entries()) {
    runs.push(await fill(`${server.url}?schema=store_${index}`, size));
  }
  for (let turn = 0; turn < WARM_UP + queryCount; turn++) {
    for (const run of runs) await recall(run, turn);
  }
  for (let turn = 0; turn < queryCount; turn++) {
    for (const run of runs) await search(run, turn);
  }
  const recallColumns = ["Recall median, ms", "p99, ms", "Median ÷ first"];
  printTable(
    ["Memories", "Import, per s", "Bytes each", ...recallColumns, "Search median, ms", "Recall@10"],
    await Promise.all(runs.map((run) => row(run, runs[0] as Run))),
  );
  await Promise.all(runs.map(({ db }) => db.close()));
} finally {
  await server.stop();
}
