// Says "ready", waits for a line, and writes memories one at a time, printing each once it resolves.

import { once } from "node:events";
import { writeSync } from "node:fs";
import { LociDB } from "locidb";
import { vectorOf } from "./vectors.mjs";

const [path, name, count, style] = process.argv.slice(2);
const db = await LociDB.open(path, { embedder: null });
writeSync(1, "ready\n");
await once(process.stdin, "data");
process.stdin.destroy();

for (let turn = 0; turn < Number(count); turn++) {
  const item = (text) => ({ content: text, entities: [name], embedding: vectorOf(turn) });
  const { content, ...options } = item(`${name} ${turn}`);
  await db.memorize(content, options);
  writeSync(1, `${content}\n`);
  // These reach the journal, the wiping of the log and compaction.
  if (style === "varied" && turn % 4 === 3) {
    const batch = Array.from({ length: 150 }, (_, at) => ({ ...item(`filler ${at}`), scope: "x" }));
    await db.memorizeMany(batch);
    await (turn % 8 === 3 ? db.erase({ scope: "x" }) : db.vacuum());
  }
}
await db.close();
