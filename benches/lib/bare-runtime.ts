import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { Tokenizer } from "@huggingface/tokenizers";
import runtime from "onnxruntime-node";

/** Gives a unit vector for each text. */
export type Embed = (texts: string[]) => Promise<Float32Array[]>;

const MODEL = fileURLToPath(new URL("../../vendor/all-MiniLM-L6-v2/", import.meta.url));
const DIMENSIONS = 384;
const BATCH = 32;

/** The usual way to run the model: batches of like length, on the main thread. */
export async function bareRuntime(): Promise<Embed> {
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
