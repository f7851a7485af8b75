// Ten times the size, on vectors that are made by mixing real ones.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LociDB } from "locidb";
import { type Bench, megabytes, type Store, searching } from "./bench.js";
import { mixedRows, type Rows } from "./data.js";
import { openZvec } from "./peers/zvec.js";
import { race, recallIn } from "./race.js";
import { SCOPE_SIZE, scopeOfRow } from "./scopes.js";
import { final, leastEffort, printBandwidth } from "./search.js";
import { trueNearest } from "./truth.js";

const WANTED_RECALL = 0.99;
const QUERIES = 300;

function streamInto(path: string, rows: Rows): Store & { ms: number; peakBytes: number } {
  const script = fileURLToPath(new URL("children/stream.ts", import.meta.url));
  const args = [...process.execArgv, script, path, String(rows.count)];
  const report = JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8" }));
  const ids = readFileSync(`${path}.ids`, "utf8").split("\n");
  assert.equal(ids.length, rows.count);
  return { ...report, path, rowOf: new Map(ids.map((id, row) => [id, row])) };
}

/** The lines on growth, and the chart of cost against size. */
export async function measureScale(bench: Bench): Promise<void> {
  const course = { ...bench.course, queries: bench.course.queries.slice(0, QUERIES) };
  const sizes = [];
  for (const count of [0.1, 1, 10].map((times) => times * bench.rows.count)) {
    const rows = mixedRows(bench.glosses, count);
    const store = streamInto(join(bench.folder, `${rows.name}.loci`), rows);
    const [db, truth] = [await LociDB.open(store.path), await trueNearest(rows, course.queries)];
    sizes.push({ rows, store, db, truth, name: count.toLocaleString("en-US") });
  }
  const [, base, large] = sizes;
  assert.ok(base && large);
  const results = await race(
    sizes.map(({ db, store }) => searching(db, store)),
    course,
  );
  for (const [at, { rows, store }] of sizes.entries()) {
    bench.charts.size.push({ series: "Streamed import, s", x: rows.count, y: store.ms / 1000 });
    bench.charts.size.push({ series: "Search, ms", x: rows.count, y: results[at]?.median ?? 0 });
  }
  const [, baseSearch, largeSearch] = results;
  assert.ok(baseSearch && largeSearch);
  assert.ok(recallIn(largeSearch, large.truth) >= WANTED_RECALL, "Our recall is too low.");
  const ours = `LociDB, ${base.name}`;
  bench.within(`Streamed import of ${large.name}`, [large.store.ms, base.store.ms], ours, 12);
  bench.under("Its peak memory, with the source vectors", large.store.peakBytes, 1e9, megabytes);
  bench.within(`\`search\` of ${large.name}`, [largeSearch.median, baseSearch.median], ours, 12);
  await printBandwidth(large.rows.count, largeSearch.median);

  await measureScope(bench, large);

  const entrants = [{ name: "LociDB", runner: searching(large.db, large.store) }];
  const zvec = bench.quick ? null : await openZvec(large.rows, "f16");
  if (zvec) {
    const goal = { course, truth: large.truth, recall: WANTED_RECALL };
    entrants.push(...(await leastEffort(zvec.name, zvec.everywhere, goal)));
  }
  await final(`\`search\` of ${large.name}`, entrants, course, large.truth);
  zvec?.close();
  for (const { db } of sizes) await db.close();
}

/** One scope of the large file, against a file that holds nothing else. */
async function measureScope(bench: Bench, large: { rows: Rows; store: Store; db: LociDB }) {
  const scope = scopeOfRow(0, large.rows.count);
  const [members, rowNumbers] = [[], []] as [{ content: string }[], number[]];
  let row = 0;
  for (const gloss of large.rows) {
    if (scopeOfRow(row, large.rows.count) === scope) {
      members.push(gloss);
      rowNumbers.push(row);
    }
    row++;
  }
  const alone = await bench.store(
    "one-scope",
    members.map((gloss) => ({ ...gloss, scope })),
  );
  const db = await LociDB.open(alone.path);
  const [inLarge, inSmall] = await race(
    [searching(large.db, large.store, () => ({ scope })), searching(db, alone, () => ({ scope }))],
    bench.course,
  );
  await db.close();
  assert.ok(inLarge && inSmall);
  const expected = inSmall.found.map((rows) => new Set(rows.map((at) => rowNumbers[at] ?? -1)));
  assert.ok(recallIn(inLarge, expected) >= WANTED_RECALL, "The two files disagree.");
  const work = `\`search\` in one scope of ${SCOPE_SIZE.toLocaleString("en-US")} among them`;
  bench.within(work, [inLarge.median, inSmall.median], "a file of that scope alone", 2);
}
