// A streamed import in a process of its own, so that its memory can be told: `stream.ts FILE COUNT`.

import { writeFileSync } from "node:fs";
import { LociDB } from "locidb";
import { timed } from "../../lib/timing.js";
import { embeddedGlosses } from "../../lib/wordnet.js";
import { mixedRows } from "../data.js";
import { scopeOfRow } from "../scopes.js";

const [path = "", count] = process.argv.slice(2);
const rows = mixedRows(await embeddedGlosses(), Number(count));

function* items() {
  let row = 0;
  for (const { content, embedding } of rows) {
    yield { content, embedding, scope: scopeOfRow(row++, rows.count) };
  }
}

// `maxRSS` would start at the parent's.
let peakBytes = 0;
const sampler = setInterval(() => {
  peakBytes = Math.max(peakBytes, process.memoryUsage.rss());
}, 10);
const db = await LociDB.open(path);
const { result, ms } = await timed(() => db.memorizeMany(items()));
clearInterval(sampler);
await db.close();
writeFileSync(`${path}.ids`, result.ids.join("\n"));
console.log(JSON.stringify({ ms, peakBytes }));
