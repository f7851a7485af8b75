// The bundled embedder against bare onnxruntime-node, which holds the event loop while it works.

import assert from "node:assert/strict";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { bundledEmbedder } from "locidb";
import { bareRuntime, type Embed } from "./lib/bare-runtime.js";
import { bruteForce } from "./lib/neighbours.js";
import { describeMachine, printTable } from "./lib/report.js";
import { shuffled } from "./lib/sampling.js";
import { timed, timeEach } from "./lib/timing.js";
import { readGlosses } from "./lib/wordnet.js";

const texts = shuffled(readGlosses()).slice(0, 4_096);

console.log(describeMachine());
const ours = await measure(async () => {
  const embedder = bundledEmbedder();
  return (batch) => embedder.embed(batch, "document") as Promise<Float32Array[]>;
});
const bare = await measure(bareRuntime);
for (const [index, vector] of ours.vectors.entries()) {
  const [same] = bruteForce(bare.vectors.slice(index, index + 1), vector, 1);
  assert.ok(Number(same?.similarity) > 0.9999, `The two disagree on text ${index}.`);
}
printTable(
  ["", "Load and first text, ms", "One text, ms", "Texts a second", "Longest stall in bulk, ms"],
  [
    ["`bundledEmbedder`", ...ours.figures],
    ["onnxruntime-node", ...bare.figures],
    ["Ratio", ...ours.figures.map((figure, i) => figure / Number(bare.figures[i]))],
  ],
);

async function measure(load: () => Promise<Embed>) {
  const { result: embed, ms: firstMs } = await timed(async () => {
    const loaded = await load();
    await loaded(["the first text"]);
    return loaded;
  });
  const single = await timeEach(texts.slice(0, 200), (text) => embed([text]));
  const stalls = monitorEventLoopDelay({ resolution: 5 });
  stalls.enable();
  await sleep(20);
  const { result: vectors, ms } = await timed(() => embed(texts));
  stalls.disable();
  return {
    vectors,
    figures: [firstMs, single.median, (texts.length / ms) * 1000, stalls.max / 1e6],
  };
}
