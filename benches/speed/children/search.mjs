// A new process that opens a file and searches it: `search.mjs FILE VECTORS COUNT`.

import { readFileSync } from "node:fs";
import { LociDB } from "../../../dist/index.js";

const [path, vectorsPath, count] = process.argv.slice(2);
const { buffer, byteOffset, length } = readFileSync(vectorsPath);
const vectors = new Float32Array(buffer, byteOffset, length / 4);
const db = await LociDB.open(path);
let hits;
for (let asked = 0; asked < Number(count); asked++) {
  const start = (384 * asked) % vectors.length;
  hits = await db.search(vectors.subarray(start, start + 384));
}
console.log(JSON.stringify({ hits, peakBytes: 1024 * process.resourceUsage().maxRSS }));
await db.close();
