// The least that answering a question takes: load the model and embed it. `embed.mjs TEXT`.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

// The checkout's own runtime, and not the older one that a peer brings.
const require = createRequire(new URL("../../../package.json", import.meta.url));
const { InferenceSession, Tensor } = require("onnxruntime-node");
const { Tokenizer } = require("@huggingface/tokenizers");

const model = require.resolve("./vendor/all-MiniLM-L6-v2/model.onnx");
const vocabulary = readFileSync(
  require.resolve("./vendor/all-MiniLM-L6-v2/tokenizer.json"),
  "utf8",
);
const { ids } = new Tokenizer(JSON.parse(vocabulary), {}).encode(process.argv[2]);
const session = await InferenceSession.create(model);
const tensor = (value) => new Tensor("int64", BigInt64Array.from(ids, value), [1, ids.length]);
const { last_hidden_state: states } = await session.run({
  input_ids: tensor(BigInt),
  attention_mask: tensor(() => 1n),
  token_type_ids: tensor(() => 0n),
});
const vector = new Float32Array(384);
for (const [at, value] of states.data.entries()) vector[at % 384] += value / ids.length;
console.log(JSON.stringify(vector[0]));
