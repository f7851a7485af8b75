import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import type { Embedder } from "./embedder.js";
import { localEmbedder } from "./local/embedder.js";
import digests from "./model-digests.json" with { type: "json" };
import { vendoredFile } from "./vendored.js";

const MODEL = "all-MiniLM-L6-v2";

/**
 * The default embedder: all-MiniLM-L6-v2, 384 dimensions, run on this machine. The model is loaded
 * by the first call and shared from then on. If it is missing, calls are `EMBEDDING_FAILED`.
 */
export function bundledEmbedder(): Embedder {
  return localEmbedder(MODEL, async () => ({
    spec: {
      modelPath: await modelFile("model.onnx"),
      tokenizerPath: await modelFile("tokenizer.json"),
      pooling: "mean",
      // What the model was published with; its tokenizer.json says 128.
      maxTokens: 256,
    },
  }));
}

/** A file from elsewhere is checked, or another model's vectors would be stored under this name. */
async function modelFile(name: keyof typeof digests): Promise<string> {
  const folder = process.env.LOCI_MODEL_DIR;
  if (!folder) return vendoredFile(`${MODEL}/${name}`);
  const path = resolve(folder, name);
  const advice = "Correct LOCI_MODEL_DIR, or unset it to use the model in the package.";
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw new Error(`${path} cannot be read. ${advice}`, { cause });
  });
  if (!Object.values(digests[name]).includes(createHash("sha256").update(bytes).digest("hex"))) {
    throw new Error(`${path} is not a file of ${MODEL}: its SHA-256 differs. ${advice}`);
  }
  return path;
}
