// Importing text against bare onnxruntime-node on the same texts. Both have their model loaded.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bundledEmbedder, LociDB } from "locidb";
import { bareRuntime } from "./lib/bare-runtime.js";
import { describeMachine, printTable } from "./lib/report.js";
import { shuffled } from "./lib/sampling.js";
import { percentile, timed } from "./lib/timing.js";
import { readGlosses } from "./lib/wordnet.js";
import { scratchFolder } from "./lib/workspace.js";

const ROUNDS = 3;
const count = Number(process.argv[2] ?? 2048);
// No text twice, or embedding it once would flatter the import.
const texts = shuffled([...new Set(readGlosses())]).slice(0, count);
const folder = scratchFolder();
const source = join(folder, "glosses.jsonl");
writeFileSync(source, texts.map((content) => `${JSON.stringify({ content })}\n`).join(""));

console.log(describeMachine());
const bare = await bareRuntime();
await bare(texts.slice(0, 64));
await bundledEmbedder().embed(texts.slice(0, 64), "document");

const times = { bare: [] as number[], first: [] as number[], again: [] as number[] };
for (let round = 0; round < ROUNDS; round++) {
  times.bare.push((await timed(() => bare(texts))).ms);
  for (const pass of ["first", "again"] as const) {
    const { result, ms } = await timed(async () => {
      const db = await LociDB.open(join(folder, `${round}.loci`));
      return db.importFrom(source).finally(() => db.close());
    });
    assert.equal(pass === "first" ? result.added : result.unchanged, texts.length);
    times[pass].push(ms);
  }
}

const rate = (ms: number[]): number => (texts.length / percentile(ms, 50)) * 1000;
const row = (name: string, ms: number[]) => [name, rate(ms), rate(ms) / rate(times.bare)];
printTable(
  [`${texts.length} texts, median of ${ROUNDS}`, "Texts a second", "Ratio"],
  [
    row("onnxruntime-node, sorted batches of 32, storing nothing", times.bare),
    row("`importFrom` into a new file, full durability", times.first),
    row("`importFrom` of the same texts again", times.again),
  ],
);
