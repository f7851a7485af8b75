// Writes and recalls until its input ends, and prints a line for each result. It never repeats a
// write that failed, and never opens the database again.

import { setTimeout as sleep } from "node:timers/promises";
import { LociDB, LociError } from "locidb";

const [url = "", name = ""] = process.argv.slice(2);
const db = await LociDB.open(url, { embedder: null, busyTimeoutMs: 60_000 });
let isStopping = false;
process.stdin.resume().on("end", () => {
  isStopping = true;
});

for (let turn = 0; !isStopping; turn++) {
  const batch = `${name}-${turn}`;
  const scope = `scope ${turn % 3}`;
  const common = { entities: ["load"], embedding: [1, turn], metadata: { batch } };
  try {
    const { ids } = await db.memorizeMany([
      { ...common, content: `first of ${batch}`, scope },
      { ...common, content: `second of ${batch}`, scope: "shared", key: "contested" },
    ]);
    console.log(JSON.stringify({ batch, ids }));
    const hits = await db.recall("first", { scope, embedding: [1, turn], where: { batch } });
    if (hits[0]?.memory.id !== ids[0]) throw new Error(`${batch} was not recalled.`);
  } catch (error) {
    if (!(error instanceof LociError)) throw error;
    console.log(JSON.stringify({ code: error.code }));
    await sleep(50);
  }
}
await db.close();
