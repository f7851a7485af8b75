// Import rate, space and scoped recall latency on PostgreSQL, as one store grows.
//
//   npm run bench -- postgres [--scope-size 1000] [--queries 300] [SIZE...]
//
// Each SIZE is a number of memories at which to measure. Texts are WordNet glosses with their MiniLM
// vectors, made beforehand, so that no time here is the model's.

import { loadavg } from "node:os";
import { parseArgs } from "node:util";
import { bundledEmbedder, type Embedder, LociDB, type MemorizeItem } from "locidb";
import { startPostgres } from "../scripts/postgres/server.mjs";
import { describeMachine, printTable } from "./lib/report.js";
import { timed, timeEach } from "./lib/timing.js";
import { embeddedGlosses, type Gloss } from "./lib/wordnet.js";

const SETTINGS = { shared_buffers: "2GB", maintenance_work_mem: "1GB", max_wal_size: "4GB" };
const BATCH = 1000;
const THREAD_LENGTH = 25;
const WARM_UP = 20;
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
if (sizes.some((size, index) => size % scopeSize !== 0 || size <= (sizes[index - 1] ?? 0))) {
  throw new Error("Sizes must rise, and each must be a whole number of scopes.");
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

function memory(nth: number): MemorizeItem {
  return {
    ...glossOf(nth),
    scope: scopeOf(nth),
    key: `turn-${nth}`,
    author: nth % 2 === 0 ? "Ada" : "Loci",
    thread: `chat-${Math.floor(nth / THREAD_LENGTH)}`,
    occurredAt: new Date(START + (nth % scopeSize) * 60_000),
  };
}

/** Closing waits for any HNSW index, so that counts too. */
async function grow(url: string, from: number, to: number): Promise<void> {
  const db = await LociDB.open(url, { embedder });
  for (let first = from; first < to; first += BATCH) {
    const length = Math.min(BATCH, to - first);
    await db.memorizeMany(Array.from({ length }, (_, offset) => memory(first + offset)));
  }
  await db.close();
}

/** Asks for a memory by its first words and its vector, and says whether it came back. */
async function recalls(db: LociDB, nth: number): Promise<boolean> {
  subject = glossOf(nth);
  const question = subject.content.split(" ").slice(0, 8).join(" ");
  const hits = await db.recall(question, { scope: scopeOf(nth) });
  return hits.some(({ memory }) => memory.key === `turn-${nth}`);
}

/** The median time of a vector search, and the share of an exact scan's ten best that it finds. */
async function measureSearch(db: LociDB, asked: number[]): Promise<[number, number]> {
  const search = (nth: number, exact: boolean) =>
    db.search(glossOf(nth + scopeSize).embedding, { scope: scopeOf(nth), topK: 10, exact });
  const { median, results } = await timeEach(asked, (nth) => search(nth, false));
  let found = 0;
  for (const [index, nth] of asked.entries()) {
    const exact = new Set((await search(nth, true)).map(({ id }) => id));
    found += results[index]?.filter(({ id }) => exact.has(id)).length ?? 0;
  }
  return [median, found / (10 * asked.length)];
}

console.log(describeMachine());
console.log(`Scopes of ${scopeSize}, full durability, ${JSON.stringify(SETTINGS)}`);
const server = await startPostgres(SETTINGS);
try {
  const rows: number[][] = [];
  let firstMedian: number | undefined;
  for (const [index, size] of sizes.entries()) {
    const before = sizes[index - 1] ?? 0;
    const { ms } = await timed(() => grow(server.url, before, size));
    const db = await LociDB.open(server.url, { embedder });
    await db.vacuum();
    // Each question is in a scope far from the last one's.
    const asked = Array.from(
      { length: WARM_UP + queryCount },
      (_, n) => (n * 2_654_435_761) % size,
    );
    await timeEach(asked.splice(0, WARM_UP), (nth) => recalls(db, nth));
    const { median, p99, results } = await timeEach(asked, (nth) => recalls(db, nth));
    if (results.filter(Boolean).length < 0.95 * queryCount) {
      throw new Error("Recall missed the memories that were asked for.");
    }
    firstMedian ??= median;
    rows.push([
      size,
      Math.round(((size - before) * 1000) / ms),
      Math.round((await db.info()).sizeBytes / size),
      ...[median, p99, median / firstMedian],
      ...(await measureSearch(db, asked)),
      loadavg()[0] ?? 0,
    ]);
    await db.close();
  }
  const recall = ["Recall median, ms", "p99, ms", "Median ÷ first"];
  const search = ["Search median, ms", "Recall@10"];
  printTable(["Memories", "Import, per s", "Bytes each", ...recall, ...search, "Load"], rows);
} finally {
  await server.stop();
}
