// Times the calls that go through a whole store, on WordNet's glosses with their real vectors, and
// records the longest that each holds the event loop. `--count` sets the size of the store.

import assert from "node:assert/strict";
import { join } from "node:path";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { LociDB } from "locidb";
import { describeMachine, printTable } from "./lib/report.js";
import { timed } from "./lib/timing.js";
import { embeddedGlosses } from "./lib/wordnet.js";
import { scratchFolder } from "./lib/workspace.js";

const DAY = 86_400_000;
const PLANTED = 100;

const { values } = parseArgs({ options: { count: { type: "string", default: "100000" } } });
const count = Number(values.count);
const machine = describeMachine();
const glosses = (await embeddedGlosses()).slice(0, count - PLANTED);
const rows: (string | number)[][] = [];

// Each planted memory contradicts a gloss, and has its vector, so that the answer is known.
const planted = glosses
  .filter(({ content }) => !/\bnever\b/i.test(content))
  .slice(0, PLANTED)
  .map(({ content, embedding }) => ({ content: `never ${content}`, embedding }));
const now = Date.now();
const items = [...glosses, ...planted].map((item, index) => ({
  ...item,
  occurredAt: new Date(now - (3 + (index % 365)) * DAY),
}));

const db = await LociDB.open(join(scratchFolder(), "memory.loci"), { embedder: null });
const { ids } = await measure("memorizeMany", () => db.memorizeMany(items));

const conflicts = await measure("checkConflicts", () => db.checkConflicts());
const flagged = new Set(conflicts.map(({ nodeA }) => nodeA.id));
assert.ok(ids.slice(-PLANTED).every((id) => flagged.has(id)));

const health = await measure("health", () => db.health());
assert.ok((health.nearCopyCount ?? 0) >= PLANTED);
await measure("health, without near-copies", () => db.health({ nearCopies: false }));
assert.equal((await measure("snapshot", () => db.snapshot(new Date()))).length, items.length);

const summaries = await measure("compress, a year at three levels", () => db.compress());
await measure("hard forget of a summarized memory", () =>
  db.forget(ids[300] as string, { hard: true }),
);
assert.deepEqual(await db.check(), { ok: true, problems: [] });
await db.close();

console.log(machine);
printTable(
  [
    `${items.length} memories`,
    "Seconds",
    "Processor seconds",
    "Longest hold of the event loop, ms",
  ],
  rows,
);
console.log(
  `${conflicts.length} conflicts, the ${PLANTED} planted ones among them; ${summaries} summaries.`,
);

async function measure<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  // A hold is only seen between two samples.
  await sleep(5);
  const before = process.cpuUsage();
  const { result, ms } = await timed(work);
  const { user, system } = process.cpuUsage(before);
  const processorSeconds = (user + system) / 1e6;
  console.error(`${name}: ${processorSeconds.toFixed(2)} s of processor time`);
  await sleep(5);
  delay.disable();
  rows.push([name, ms / 1000, processorSeconds, delay.max / 1e6]);
  return result;
}
