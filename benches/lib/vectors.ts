// Embeds a data set once, and keeps its vectors outside the checkout.

import { createHash } from "node:crypto";
import { appendFileSync, mkdirSync, readFileSync, statSync, truncateSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Embedder } from "locidb";
import { cacheFolder } from "../../scripts/lib/model-sources.mjs";

const CHUNK = 2048;

/**
 * One vector for each text. The cache is a file of float32 rows in the texts' order, named after
 * the model and a hash of the texts. An interrupted run goes on from where it stopped.
 */
export async function cachedVectors(
  name: string,
  texts: readonly string[],
  embedder: Embedder,
): Promise<Float32Array[]> {
  const hash = createHash("sha256").update(JSON.stringify(texts)).digest("hex").slice(0, 12);
  const file = `${name}-${encodeURIComponent(embedder.model)}-${hash}.f32`;
  const path = join(cacheFolder(), "vectors", file);
  const [probe] = await embedder.embed(texts.slice(0, 1), "document");
  const dimensions = probe?.length ?? 0;
  const rowBytes = dimensions * Float32Array.BYTES_PER_ELEMENT;

  mkdirSync(dirname(path), { recursive: true });
  appendFileSync(path, "");
  const held = Math.floor(statSync(path).size / rowBytes);
  truncateSync(path, held * rowBytes);
  for (let start = held; start < texts.length; start += CHUNK) {
    console.error(`Embedding ${name}: ${start} of ${texts.length}`);
    const vectors = await embedder.embed(texts.slice(start, start + CHUNK), "document");
    const rows = vectors.map((vector) => new Uint8Array(Float32Array.from(vector).buffer));
    appendFileSync(path, Buffer.concat(rows));
  }

  const { buffer, byteOffset } = readFileSync(path);
  return texts.map((_, row) => new Float32Array(buffer, byteOffset + row * rowBytes, dimensions));
}
