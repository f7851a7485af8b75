// Vector search, with and without a filter, against each peer at the least effort that is right.

import assert from "node:assert/strict";
import { join } from "node:path";
import { LociDB } from "locidb";
import { printTable } from "../lib/report.js";
import { percentile, timeEach } from "../lib/timing.js";
import { type Bench, duration, figure, longestHold, searching } from "./bench.js";
import { DIMENSIONS, GROUPS } from "./data.js";
import { openHnswlib } from "./peers/hnswlib.js";
import { openLance } from "./peers/lance.js";
import type { Runner } from "./peers/searcher.js";
import { SqliteStore } from "./peers/sqlite.js";
import { openUsearch } from "./peers/usearch.js";
import { openZvec } from "./peers/zvec.js";
import { type Course, race, recallIn } from "./race.js";
import { type Truth, trueNearest, trueNearestInGroups } from "./truth.js";

const WANTED_RECALL = 0.997;
const EFFORTS = [16, 32, 48, 64, 80, 96, 128, 160, 192, 256, 384, 512, 768, 1024];

/** The bytes that the scan reads for each row: a bit for each dimension, and two factors. */
const CODE_BYTES = DIMENSIONS / 8 + 4;

/** A runner and what to call it. */
export interface Entrant {
  name: string;
  runner: Runner;
}

/** Raises a peer's effort until it reaches a recall. Each step is given to `seen`. */
export async function leastEffort(
  name: string,
  runnerAt: (effort: number) => Runner,
  goal: { course: Course; truth: Truth; recall: number },
  seen?: (recall: number, ms: number) => void,
): Promise<Entrant[]> {
  const course = { ...goal.course, warmUps: goal.course.warmUps.slice(0, 100) };
  for (const effort of EFFORTS) {
    const [result] = await race([runnerAt(effort)], course);
    assert.ok(result);
    const recall = recallIn(result, goal.truth);
    seen?.(recall, result.median);
    if (recall >= goal.recall) return [{ name: `${name}, ef ${effort}`, runner: runnerAt(effort) }];
  }
  console.log(`${name} does not reach a recall of ${goal.recall}.`);
  return [];
}

/** Races the entrants, prints how each did, and gives that. */
export async function final(title: string, entrants: Entrant[], course: Course, truth: Truth) {
  const results = await race(
    entrants.map(({ runner }) => runner),
    course,
  );
  const standings = results.map((result, at) => ({
    ...result,
    name: entrants[at]?.name ?? "",
    recall: recallIn(result, truth),
  }));
  printTable(
    [title, "Median, ms", "99th percentile, ms", "Recall@10"],
    standings.map(({ name, median, p99, recall }) => [name, median, p99, recall.toFixed(4)]),
  );
  return standings;
}

/** Says how near a search comes to the speed at which one core can merely read as many bytes. */
export async function printBandwidth(rows: number, searchMs: number): Promise<void> {
  const bytes = Buffer.alloc(rows * CODE_BYTES, 1);
  const reads = await timeEach([...Array(51).keys()], () => assert.equal(bytes.indexOf(2), -1));
  const [ours, bare] = [searchMs, reads.median].map((ms) => figure(bytes.length / ms / 1e6));
  console.log(
    `A search of ${rows.toLocaleString("en-US")} scans ${figure(bytes.length / 1e6)} MB. Over the ` +
      `whole call that is ${ours} GB/s: ${Math.round((100 * reads.median) / searchMs)}% of the ` +
      `${bare} GB/s at which \`memchr\` reads as much on one core.\n`,
  );
}

async function openWithKernel(path: string, kernel: string): Promise<LociDB[]> {
  process.env.LOCI_SIMD = kernel;
  // A processor that lacks the kernel refuses it.
  const opened = await LociDB.open(path).then(Array.of<LociDB>, () => []);
  delete process.env.LOCI_SIMD;
  return opened;
}

/** Both lines of the table, and the chart of latency against recall. */
export async function measureSearch(bench: Bench): Promise<void> {
  const { rows, course, quick } = bench;
  const peers = [await openZvec(rows, "f32"), await openZvec(rows, "f16")];
  if (!quick) {
    peers.push(await openZvec(rows, "i8"), await openHnswlib(rows));
    peers.push(await openUsearch(rows), await openLance(rows));
  }
  const contest = async (work: string, ours: Entrant[], theirs: Entrant[], truth: Truth) => {
    const standings = await final(work, [...ours, ...theirs], course, truth);
    const [us, [best]] = [
      standings[0],
      standings.slice(ours.length).sort((a, b) => a.median - b.median),
    ];
    assert.ok(us && best && us.recall >= WANTED_RECALL, "Our recall is too low.");
    return { us, best };
  };

  const store = await bench.main;
  const handles = [await LociDB.open(store.path), ...(await openWithKernel(store.path, "avx2"))];
  const ours: Entrant[] = [];
  for (const db of handles) {
    ours.push({ name: `LociDB, ${(await db.info()).kernel}`, runner: searching(db, store) });
  }
  let goal = { course, truth: await trueNearest(rows, course.queries), recall: WANTED_RECALL };
  let theirs: Entrant[] = [];
  for (const { name, everywhere } of peers) {
    const plot = (x: number, y: number) => bench.charts.recall.push({ series: name, x, y });
    theirs.push(...(await leastEffort(name, everywhere, goal, plot)));
  }
  const plain = await contest("`search`, top 10", ours, theirs, goal.truth);
  bench.charts.recall.push({ series: "LociDB", x: plain.us.recall, y: plain.us.median });
  bench.faster("`search`, top 10", plain.us.median, plain.best.name, plain.best.median, 3);
  await printBandwidth(rows.count, plain.us.median);
  const holds: number[] = [];
  for (let run = 0; run < 3; run++) {
    holds.push(await longestHold(() => timeEach(course.queries, (q) => ours[0]?.runner.ask(q, 0))));
  }
  bench.under("Longest hold of the event loop, searching", percentile(holds, 50), 20, duration);
  for (const db of handles) await db.close();

  const scopeOf = (row: number) => ({ scope: `group-${row % GROUPS}` });
  const grouped = await bench.store(
    "grouped",
    [...rows].map((gloss, row) => ({ ...gloss, ...scopeOf(row) })),
  );
  const db = await LociDB.open(grouped.path);
  const sqlite = new SqliteStore(join(bench.folder, "grouped.sqlite"), true);
  sqlite.add(rows);
  goal = { ...goal, truth: trueNearestInGroups(rows, course.queries) };
  theirs = [{ name: "sqlite-vec, partitioned", runner: sqlite.inGroups() }];
  for (const { name, inGroups } of peers) {
    if (inGroups) theirs.push(...(await leastEffort(name, inGroups, goal)));
  }
  const work = "`search` with a filter that passes 1%";
  const us = { name: "LociDB", runner: searching(db, grouped, scopeOf) };
  const filtered = await contest(work, [us], theirs, goal.truth);
  bench.faster(work, filtered.us.median, filtered.best.name, filtered.best.median, 5);
  await db.close();
  for (const peer of [sqlite, ...peers]) peer.close();
}
