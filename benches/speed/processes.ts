// What a new process pays: time to its first answer, and memory while it serves.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { RecallHit, SearchHit } from "locidb";
import { percentile } from "../lib/timing.js";
import { COMMAND } from "../lib/workspace.js";
import { type Bench, megabytes } from "./bench.js";
import { matrixOf } from "./data.js";
import { recallAgainst, trueNearest } from "./truth.js";

const SERVED = 10_000;

type Served = { hits: SearchHit[]; peakBytes: number };

function child(name: string): string {
  return fileURLToPath(new URL(`children/${name}`, import.meta.url));
}

function node(args: string[]): string {
  // Either would add the same delay to every start, and so flatter the ratios.
  const env = { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined };
  return execFileSync(process.execPath, args, { encoding: "utf8", env });
}

/** The median times of two commands that take turns, and what the first printed. */
function alternate(runs: number, ours: string[], theirs: string[]) {
  const words = [runs, ours, theirs].map((word) => JSON.stringify(word));
  const results: { times: number[]; output: string }[] = JSON.parse(
    node([child("alternate.mjs"), ...words]),
  );
  const medians = results.map(({ times }) => percentile(times, 50)) as [number, number];
  return { output: results[0]?.output ?? "", medians };
}

/** Three lines of the table. */
export async function measureProcesses(bench: Bench): Promise<void> {
  const { path, rowOf } = await bench.main;
  const { queries, warmUps } = bench.course;
  const [one, many] = [join(bench.folder, "one.f32"), join(bench.folder, "many.f32")];
  writeFileSync(one, matrixOf(queries.slice(0, 1)));
  writeFileSync(many, matrixOf([...queries, ...warmUps]));

  const cold = alternate(21, [child("search.mjs"), path, one, "1"], ["-e", "0"]);
  const found = (JSON.parse(cold.output) as Served).hits.map(({ id }) => rowOf.get(id) ?? -1);
  const truth = await trueNearest(bench.rows, queries);
  assert.equal(recallAgainst(truth.slice(0, 1), [found]), 1);
  bench.within("New process: import, open, one `search`", cold.medians, "`node -e 0`", 3);

  const question = bench.glosses[0]?.content ?? "";
  const shell = alternate(
    bench.quick ? 5 : 11,
    [COMMAND, "--db", path, "--json", "recall", question],
    [child("embed.mjs"), question],
  );
  assert.equal((JSON.parse(shell.output) as RecallHit[])[0]?.memory.content, question);
  bench.within(
    "`loci recall` from the shell",
    shell.medians,
    "loading the model and embedding",
    1.3,
  );

  const served: Served = JSON.parse(node([child("search.mjs"), path, many, String(SERVED)]));
  const bare = Number(node(["-p", "process.memoryUsage.rss()"]));
  const work = "Peak memory while serving searches, above bare Node";
  bench.under(work, served.peakBytes - bare, 120e6, megabytes);
}
