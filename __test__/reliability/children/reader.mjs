// Reads until its input ends, and fails if it ever sees a state that no commit made.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { LociDB } from "locidb";
import { vectorOf } from "./vectors.mjs";

const db = await LociDB.open(process.argv[2], { embedder: null, readOnly: true });
let [running, rounds, seen] = [true, 0, 0];
process.stdin.resume().on("end", () => {
  running = false;
});
console.log("ready");
while (running) {
  const { nodeCount } = await db.stats();
  assert.ok(nodeCount >= seen);
  seen = nodeCount;
  const hits = await db.search(vectorOf(0), { topK: 5 });
  assert.ok(hits.length >= Math.min(5, seen));
  for (const hit of hits) assert.ok(await db.get(hit.id));
  if (++rounds % 200 === 0) assert.ok((await db.check()).ok);
  await sleep(1);
}
await db.close();
console.log(JSON.stringify({ rounds }));
