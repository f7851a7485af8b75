// Stores all of WordNet through the public API, and measures `search` against the exact scan.
//   --live      `memorizeMany` runs the model itself, and is not handed the cached vectors
//   --sample N  uses only N glosses, for a quick run

import assert from "node:assert/strict";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { type CheckReport, LociDB, type RecallHit, type SearchHit } from "locidb";
import { bruteForce, recallOf } from "./lib/neighbours.js";
import { PARAPHRASES } from "./lib/paraphrases.js";
import { describeMachine, printTable } from "./lib/report.js";
import { timed, timeEach } from "./lib/timing.js";
import { embeddedGlosses, type Gloss } from "./lib/wordnet.js";
import { loci, scratchFolder } from "./lib/workspace.js";

const QUERIES = 1_000;
const TOP_K = 10;

const { live, sample } = parseArgs({
  options: { live: { type: "boolean" }, sample: { type: "string" } },
}).values;
assert.ok(!sample || Number(sample) >= 3 * QUERIES, `--sample takes ${3 * QUERIES} or more.`);
console.log(describeMachine());
const glosses = (await embeddedGlosses()).slice(0, sample ? Number(sample) : undefined);
const path = join(scratchFolder(), "wordnet.loci");

// The queries and the warm-up are glosses that are not stored until the search has been measured.
const split = Math.min(100_000, glosses.length - 2 * QUERIES);
await measureLoad(glosses.slice(0, split));
await measureSearch(glosses.slice(0, split), glosses.slice(split, split + QUERIES));
await measureLoad(glosses.slice(split));
await checkInNewProcesses();

async function measureLoad(items: Gloss[]): Promise<void> {
  const { result, ms } = await timed(async () => {
    const db = await LociDB.open(path);
    const { added } = await db.memorizeMany(
      live ? items.map(({ content }) => ({ content })) : items,
    );
    assert.equal(added, items.length);
    const info = await db.info();
    await db.close();
    return info;
  });
  console.log(
    `Stored ${items.length} glosses in ${(ms / 1000).toFixed(1)} s ` +
      `(${live ? "embedding them" : "vectors given"}, one transaction, full durability). ` +
      `The file has ${Math.round(result.sizeBytes / 2 ** 20)} MiB; the kernel is ${result.kernel}.`,
  );
}

async function measureSearch(stored: Gloss[], queries: Gloss[]): Promise<void> {
  const db = await LociDB.open(path);
  const search = (exact: boolean) => (query: Gloss) =>
    db.search(query.embedding, { topK: TOP_K, exact });
  // Each method runs alone and warms up on other vectors, so no query finds its own rows cached.
  const measure = async (exact: boolean, warmUps: number) => {
    await timeEach(glosses.slice(-warmUps), search(exact));
    return timeEach(queries, search(exact));
  };
  const first = await timeEach(glosses.slice(-1), search(false));
  const fast = await measure(false, QUERIES);
  const exact = await measure(true, 20);
  await db.close();

  const rows = stored.map(({ embedding }) => embedding);
  for (const [index, { embedding }] of queries.slice(0, 20).entries()) {
    for (const [rank, { similarity }] of bruteForce(rows, embedding, TOP_K).entries()) {
      const error = Math.abs(similarity - Number(exact.results[index]?.[rank]?.similarity));
      assert.ok(error < 1e-5, `The exact scan differs from a plain loop on query ${index}.`);
    }
  }

  const ids = (results: SearchHit[][]) => results.map((hits) => hits.map(({ id }) => id));
  const recall = recallOf(ids(fast.results), ids(exact.results)).toFixed(4);
  printTable(
    [
      `${stored.length} stored, ${QUERIES} queries`,
      "Median, ms",
      "99th percentile, ms",
      `Recall@${TOP_K}`,
    ],
    [
      ["`search`", fast.median, fast.p99, recall],
      ["`search` with `exact: true`", exact.median, exact.p99, 1],
      ["Times faster", exact.median / fast.median, exact.p99 / fast.p99, ""],
    ],
  );
  console.log(`The first search after opening took ${first.median.toFixed(1)} ms.\n`);
}

async function checkInNewProcesses(): Promise<void> {
  const check = await timed(() => loci<CheckReport>(path, "check"));
  assert.ok(check.result.ok, check.result.problems.join("\n"));
  assert.equal(loci<{ nodeCount: number }>(path, "inspect").nodeCount, glosses.length);
  console.log(`\`loci check\` passes on ${glosses.length} in ${(check.ms / 1000).toFixed(1)} s.`);

  const { results, median } = await timeEach(Object.entries(PARAPHRASES), ([question, word]) => {
    const hits = loci<RecallHit[]>(path, "recall", question, "--top-k", String(TOP_K));
    const words = hits.map(({ memory }) => String(memory.content.split(":")[0]));
    return { question, word, rank: words.indexOf(word) + 1, first: words[0] ?? "" };
  });
  printTable(
    ["Paraphrase", "Wanted", "Its rank", "First hit"],
    results.map(({ question, word, rank, first }) => [question, word, rank || "none", first]),
  );
  const found = results.filter(({ rank }) => rank > 0).length;
  console.log(
    `\`loci recall\` has ${found} of ${results.length} in its top ${TOP_K}, ` +
      `in a median of ${Math.round(median)} ms for the whole process.`,
  );
}
