// Runs two Node commands in turn and times them: `alternate.mjs RUNS FIRST SECOND`, each as JSON.
// A small process starts them, because starting one takes longer the larger its parent is.

import { execFileSync } from "node:child_process";

const [runs, ...commands] = process.argv.slice(2).map((word) => JSON.parse(word));
const results = commands.map(() => ({ times: [], output: "" }));
for (let run = 0; run < runs; run++) {
  for (const [at, args] of commands.entries()) {
    const start = performance.now();
    results[at].output = execFileSync(process.execPath, args, { encoding: "utf8" });
    results[at].times.push(performance.now() - start);
  }
}
console.log(JSON.stringify(results));
