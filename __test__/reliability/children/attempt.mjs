// Opens a file, reads and writes, and prints how each went. As root it first becomes nobody, if asked.

import { LociDB } from "locidb";

const [path, optionsJson, user] = process.argv.slice(2);
const outcome = (promise) => promise.catch((error) => error.code);
// The code is loaded first, since nobody may be unable to read it.
await (await LociDB.open(":memory:", { embedder: null })).close();
if (user === "nobody" && process.getuid() === 0) process.setuid(65534);

const db = await outcome(LociDB.open(path, { embedder: null, ...JSON.parse(optionsJson) }));
if (typeof db === "string") {
  console.log(JSON.stringify({ open: db }));
} else {
  const read = await outcome(db.stats().then((stats) => stats.nodeCount));
  const write = await outcome(db.memorize("from the child").then(() => "ok"));
  await db.close();
  console.log(JSON.stringify({ read, write }));
}
