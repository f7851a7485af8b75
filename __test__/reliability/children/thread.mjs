import { workerData } from "node:worker_threads";
import { LociDB } from "locidb";

const db = await LociDB.open(workerData.path, { embedder: null });
for (let turn = 0; turn < 100; turn++) await db.memorize(`${workerData.name} ${turn}`);
await db.close();
