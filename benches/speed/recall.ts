// Hybrid recall with the query's vector given, against SQLite and against the Python package.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { LociDB } from "locidb";
import { printTable } from "../lib/report.js";
import { percentile } from "../lib/timing.js";
import type { Bench, Store } from "./bench.js";
import { matrixOf, type Rows, realRows, TOP_K } from "./data.js";
import { runPython } from "./peers/python.js";
import { type Runner, runner } from "./peers/searcher.js";
import { SqliteStore } from "./peers/sqlite.js";
import { race } from "./race.js";
import { trueNearest } from "./truth.js";

const PYTHON_QUERIES = 7;

function recalling(db: LociDB, { rowOf }: Store): Runner {
  return runner({
    ask: ({ content, embedding }) => db.recall(content, { embedding, topK: TOP_K }),
    rowsOf: (hits) => hits.map(({ memory }) => rowOf.get(memory.id) ?? -1),
  });
}

/** Rankings differ, so an answer passes if it is whole and nearly always has a true neighbour. */
async function checkAnswers(bench: Bench, rows: Rows, name: string, found: number[][]) {
  const truth = await trueNearest(rows, bench.course.queries);
  assert.ok(found.every((hits) => new Set(hits).size === TOP_K && !hits.includes(-1)));
  const near = found.filter((hits, at) => hits.some((row) => truth[at]?.has(row))).length;
  assert.ok(near >= 0.98 * found.length, `${name} gave answers that are far from the query.`);
}

/** Both lines of the table. */
export async function measureRecall(bench: Bench): Promise<void> {
  const { rows, course, folder } = bench;
  const store = await bench.main;
  const db = await LociDB.open(store.path);
  const sqlite = new SqliteStore(join(folder, "hybrid.sqlite"));
  sqlite.add(rows);
  const [ours, theirs] = await race([recalling(db, store), sqlite.hybrid()], course);
  assert.ok(ours && theirs);
  await db.close();
  sqlite.close();
  await checkAnswers(bench, rows, "LociDB", ours.found);
  await checkAnswers(bench, rows, "SQLite", theirs.found);
  bench.faster("Hybrid `recall`", ours.median, "sqlite-vec and FTS5", theirs.median, 30);

  const few = realRows(bench.glosses, rows.count / 10);
  const asked = [...few, ...course.queries.slice(0, PYTHON_QUERIES)];
  const vectors = join(folder, "python.f32");
  writeFileSync(vectors, matrixOf(asked));
  const python = await runPython<{ times: number[]; found: number[][] }>("python_recall.py", {
    path: join(folder, "python.db"),
    texts: asked.map(({ content }) => content),
    stored: few.count,
    vectors,
  });
  const small = await bench.store("small", [...few]);
  const smallDb = await LociDB.open(small.path);
  const [quick] = await race([recalling(smallDb, small)], course);
  assert.ok(quick);
  await smallDb.close();
  await checkAnswers(bench, few, "LociDB", quick.found);
  await checkAnswers(bench, few, "Python locidb", python.found);
  const [many, some] = [rows, few].map(({ count }) => count.toLocaleString("en-US"));
  const pythonMs = percentile(python.times, 50);
  bench.faster(`\`recall\` on ${some}`, quick.median, "Python locidb", pythonMs, 1000);
  printTable(
    ["`recall`", "Median, ms", "99th percentile, ms"],
    [
      [`LociDB, ${many}`, ours.median, ours.p99],
      [`sqlite-vec and FTS5, ${many}`, theirs.median, theirs.p99],
      [`LociDB, ${some}`, quick.median, quick.p99],
    ],
  );
}
