// Writes until the file can grow no more, and prints how far it got.

import { LociDB } from "locidb";

const db = await LociDB.open(process.argv[2], { embedder: null });
const content = "a long memory ".repeat(7000);
let [written, code] = [0, undefined];
while (!code) {
  code = await db.memorize(`${written} ${content}`).then(
    () => void written++,
    (error) => error.code,
  );
}
const { nodeCount } = await db.stats();
const { ok } = await db.check();
await db.close();
console.log(JSON.stringify({ written, code, nodeCount, ok }));
