// The bundled embedder against bare onnxruntime-node, which holds the event loop while it works.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Tokenizer } from "@huggingface/tokenizers";
import { bundledEmbedder } from "locidb";
import runtime from "onnxruntime-node";
import { bruteForce } from "./lib/neighbours.js";
import { describeMachine, printTable } from "./lib/report.js";
import { shuffled } from "./lib/sampling.js";
import { timed, timeEach } from "./lib/timing.js";
import { readGlosses } from "./lib/wordnet.js";

type Embed = (texts: string[]) => Promise<Float32Array[]>;

const MODEL = fileURLToPath(new URL("../vendor/all-MiniLM-L6-v2/", import.meta.url));
const DIMENSIONS = 384;
const BATCH = 32;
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

/** The usual way to run the model: batches of like length, on the main thread. */
async function bareRuntime(): Promise<Embed> {
  const tokenizer = new Tokenizer(JSON.parse(readFileSync(`${MODEL}tokenizer.json`, "utf8")), {});
  const session = await runtime.InferenceSession.create(`${MODEL}model.onnx`, {
    intraOpNumThreads: availableParallelism(),
  });
  return async (inputs) => {
    const rows = inputs
      .map((text, index) => ({ index, ids: tokenizer.encode(text).ids as number[] }))
      .sort((a, b) => b.ids.length - a.ids.length);
    const vectors = new Array<Float32Array>(rows.length);
    for (let start = 0; start < rows.length; start += BATCH) {
      const batch = rows.slice(start, start + BATCH);
      const width = batch[0]?.ids.length ?? 0;
      const tensor = (value: (id: number | undefined) => number) => {
        const cells = batch.flatMap(({ ids }) =>
          Array.from({ length: width }, (_, i) => value(ids[i])),
        );
        return new runtime.Tensor("int64", BigInt64Array.from(cells, BigInt), [
          batch.length,
          width,
        ]);
      };
      const { last_hidden_state } = await session.run({
        input_ids: tensor((id) => id ?? 0),
        attention_mask: tensor((id) => (id === undefined ? 0 : 1)),
        token_type_ids: tensor(() => 0),
      });
      const states = last_hidden_state?.data as Float32Array;
      for (const [row, { index, ids }] of batch.entries()) {
        const sum = new Float32Array(DIMENSIONS);
        for (let token = row * width; token < row * width + ids.length; token++) {
          for (let i = 0; i < DIMENSIONS; i++) {
            sum[i] = (sum[i] as number) + (states[token * DIMENSIONS + i] as number);
          }
        }
        const length = Math.hypot(...sum);
        vectors[index] = sum.map((value) => value / length);
      }
    }
    return vectors;
  };
}
