// A new process that opens a file and searches it: `search.mjs FILE VECTORS COUNT`.

import { readFileSync } from "node:fs";
import { LociDB } from "../../../dist/index.js";

const [path, vectorsPath, count] = process.argv.slice(2);
const { buffer, byteOffset, length } = readFileSync(vectorsPath);
const vectors = new Float32Array(buffer, byteOffset, length / 4);
const db = await LociDB.open(path);
let [hits, peakBytes] = [[], 0];
for (let asked = 0; asked < Number(count); asked++) {
  const start = (384 * asked) % vectors.length;
  hits = await db.search(vectors.subarray(start, start + 384));
  if (asked % 16 === 15) peakBytes = Math.max(peakBytes, process.memoryUsage.rss());
}
console.log(JSON.stringify({ hits, peakBytes }));
await db.close();
