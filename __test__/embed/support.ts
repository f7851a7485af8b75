import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { type Embedder, embedTexts } from "../../src-ts/embed/embedder.js";

/** Token ids and vectors from the model's full-precision weights. */
export const REFERENCE: { text: string; tokenIds: number[]; vector: number[] }[] = JSON.parse(
  readFileSync(new URL("../fixtures/minilm-reference.json", import.meta.url), "utf8"),
);

/** Where the build puts the bundled model. */
export const MODEL_FOLDER: string = fileURLToPath(
  new URL("../../vendor/all-MiniLM-L6-v2", import.meta.url),
);

/** The one vector of a question, as a recall gets it. */
export async function embedQuery(embedder: Embedder, text: string): Promise<Float32Array> {
  return (await embedTexts(embedder, [text], "query")).flat()[0] as Float32Array;
}

/** The cosine of two unit vectors. */
export function dot(left: ArrayLike<number> = [], right: ArrayLike<number> = []): number {
  return Array.from(left).reduce((sum, value, i) => sum + value * Number(right[i]), 0);
}

/** What a rejected embedding looks like. */
export function failure(message: string | RegExp): object {
  return {
    code: "EMBEDDING_FAILED",
    message:
      typeof message === "string"
        ? expect.stringContaining(message)
        : expect.stringMatching(message),
  };
}
