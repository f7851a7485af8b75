// LociDB and its peers, side by side in one run. docs/benchmarks.md has the method.
//   --quick      a fifth of the rows and fewer peers, in a few minutes
//   --only A,B   only these sections

import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { describeMachine, printTable } from "./lib/report.js";
import { embeddedGlosses } from "./lib/wordnet.js";
import { scratchFolder } from "./lib/workspace.js";
import { Bench } from "./speed/bench.js";
import { drawCharts } from "./speed/charts.js";
import { measureGraph } from "./speed/graph.js";
import { measureProcesses } from "./speed/processes.js";
import { measureRecall } from "./speed/recall.js";
import { measureScale } from "./speed/scale.js";
import { measureSearch } from "./speed/search.js";
import { measureIndexedLoad, measureWrites } from "./speed/writes.js";

const SECTIONS = new Map([
  ["writes", measureWrites],
  ["processes", measureProcesses],
  ["graph", measureGraph],
  ["recall", measureRecall],
  ["search", measureSearch],
  ["indexing", measureIndexedLoad],
  ["scale", measureScale],
]);

const { quick = false, only } = parseArgs({
  options: { quick: { type: "boolean" }, only: { type: "string" } },
}).values;
const sections = (only?.split(",") ?? [...SECTIONS.keys()]).map((name) => {
  const section = SECTIONS.get(name);
  if (!section) throw new Error(`The sections are: ${[...SECTIONS.keys()].join(", ")}`);
  return section;
});

console.log(describeMachine());
const bench = new Bench(await embeddedGlosses(), scratchFolder(), quick);
for (const measure of sections) await measure(bench);
printTable(
  ["Work", "LociDB", "Against", "Its figure", "Ratio", "Goal", "Met"],
  bench.lines.map(({ work, ours, peer, theirs, ratio, goal, met }) => [
    ...[work, ours, peer, theirs, ratio, goal],
    met ? "yes" : "no",
  ]),
);
// A quick run's sizes are not those that the docs describe.
const charts = new URL(quick ? "../.build/charts" : "../docs/images", import.meta.url);
await drawCharts(bench, fileURLToPath(charts));
