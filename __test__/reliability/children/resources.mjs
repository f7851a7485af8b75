// Prints the process's memory, threads and descriptors before and after a great deal of work.

import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { LociDB } from "locidb";
import { vectorOf } from "./vectors.mjs";

const open = () => LociDB.open(process.argv[2], { embedder: null });
const queries = Array.from({ length: 100 }, (_, seed) => vectorOf(seed));

async function work(searches, rounds) {
  const db = await open();
  for (let turn = 0; turn < searches; turn++) await db.search(queries[turn % 100]);
  await db.close();
  for (let turn = 0; turn < rounds; turn++) {
    const again = await open();
    await again.search(queries[0]);
    await again.close();
  }
  globalThis.gc();
  await sleep(50);
  globalThis.gc();
  // V8 sizes its own heap to suit the pace of the work, so only what it holds there counts.
  const { rss, heapTotal, heapUsed } = process.memoryUsage();
  const count = (folder) => (process.platform === "linux" ? readdirSync(folder).length : 0);
  return {
    megabytes: (rss - heapTotal + heapUsed) / 1e6,
    threads: count("/proc/self/task"),
    descriptors: count("/proc/self/fd"),
  };
}

const db = await open();
await db.memorizeMany(queries.map((embedding, at) => ({ content: `note ${at}`, embedding })));
await db.close();
console.log(JSON.stringify({ before: await work(10_000, 100), after: await work(100_000, 1000) }));
