// Durable writes: every row at once, and then one at a time into the full store.

import assert from "node:assert/strict";
import { closeSync, fdatasyncSync, openSync, rmSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { LociDB, type MemorizeItem } from "locidb";
import { printTable } from "../lib/report.js";
import { percentile, timed } from "../lib/timing.js";
import { type Bench, duration, longestHold, megabytes } from "./bench.js";
import { runner } from "./peers/searcher.js";
import { SqliteStore } from "./peers/sqlite.js";
import { buildZvec } from "./peers/zvec.js";
import { race } from "./race.js";

const LOADS = 3;
const SQLITE = "SQLite, sqlite-vec and FTS5";

/** A load is from opening a new file until it is closed. */
async function loadInto(path: string, items: MemorizeItem[]): Promise<void> {
  const db = await LociDB.open(path);
  assert.equal((await db.memorizeMany(items)).added, items.length);
  await db.close();
}

/** The median of a few loads counts. */
export async function measureWrites(bench: Bench): Promise<void> {
  const items = [...bench.rows];
  const [path, sqlitePath] = [join(bench.folder, "load.loci"), join(bench.folder, "load.sqlite")];
  const [ours, theirs, holds]: [number[], number[], number[]] = [[], [], []];
  let sqlite: SqliteStore | undefined;
  for (let run = 0; run < LOADS; run++) {
    sqlite?.close();
    for (const file of [path, sqlitePath]) rmSync(file, { force: true });
    const load = await timed(() => longestHold(() => loadInto(path, items)));
    ours.push(load.ms);
    holds.push(load.result);
    const peer = await timed(() => {
      const store = new SqliteStore(sqlitePath);
      store.add(items);
      return store;
    });
    theirs.push(peer.ms);
    sqlite = peer.result;
  }
  assert.ok(sqlite);
  const work = `\`memorizeMany\` of ${items.length.toLocaleString("en-US")}`;
  bench.faster(work, percentile(ours, 50), SQLITE, percentile(theirs, 50), 1.5);
  bench.under("Longest hold of the event loop, loading", percentile(holds, 50), 20, duration);
  const raw = items.reduce(
    (sum, it) => sum + Buffer.byteLength(it.content) + it.embedding.byteLength,
    0,
  );
  bench.within("File size", [statSync(path).size, raw], "raw vectors and text", 1.5, megabytes);
  await measureSingleWrites(bench, path, sqlite);
  sqlite.close();
}

/** zvec's load takes minutes, so it is a section of its own. */
export async function measureIndexedLoad(bench: Bench): Promise<void> {
  const items = [...bench.rows];
  const ours: number[] = [];
  for (let run = 0; run < LOADS; run++) {
    const path = join(bench.folder, "indexed.loci");
    ours.push((await timed(() => loadInto(path, items))).ms);
    rmSync(path);
  }
  const zvec = await timed(() => buildZvec(join(bench.folder, "load.zvec"), bench.rows, "f32"));
  const work = `\`memorizeMany\` of ${items.length.toLocaleString("en-US")}`;
  bench.faster(work, percentile(ours, 50), "zvec with its index", zvec.ms, 30);
}

async function measureSingleWrites(bench: Bench, path: string, sqlite: SqliteStore): Promise<void> {
  const db = await LociDB.open(path);
  const bare = openSync(join(bench.folder, "bare"), "w");
  const page = Buffer.alloc(4096, 1);
  // Like a log that is used again, so that a sync changes no metadata.
  writeSync(bare, Buffer.alloc(1024 * page.length));
  fdatasyncSync(bare);
  let written = 0;
  const nothing = (): number[] => [];
  const results = await race(
    [
      runner({
        ask: ({ content, embedding }) => db.memorize(content, { embedding }).then(() => written++),
        rowsOf: nothing,
      }),
      runner({ ask: (gloss) => sqlite.add([gloss]), rowsOf: nothing }),
      runner({
        ask(_, at) {
          writeSync(bare, page, 0, page.length, (at % 1024) * page.length);
          fdatasyncSync(bare);
        },
        rowsOf: nothing,
      }),
    ],
    bench.course,
  );
  closeSync(bare);
  const names = ["LociDB", SQLITE, "A bare write and sync"];
  printTable(
    ["One durable write", "Median, ms", "99th percentile, ms"],
    results.map(({ median, p99 }, at) => [names[at] ?? "", median, p99]),
  );
  const [ours, theirs] = results.map(({ median }) => median) as [number, number];
  bench.faster("One durable `memorize`", ours, SQLITE, theirs, 1.2);

  assert.equal((await db.stats()).nodeCount, bench.rows.count + written);
  for (const { content, embedding } of [
    ...bench.course.queries.slice(0, 20),
    ...bench.glosses.slice(0, 20),
  ]) {
    const [nearest] = await db.search(embedding);
    assert.ok(nearest && nearest.similarity > 0.99999, `"${content}" is not found by its vector.`);
    const hits = await db.recall(content, { embedding });
    assert.ok(hits.some((hit) => hit.memory.content === content && hit.signals.keywords));
  }
  assert.deepEqual((await db.check()).problems, []);
  await db.close();
}
