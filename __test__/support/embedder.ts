import type { Embedder } from "../../src-ts/embed/embedder.js";

/** FNV-1a, then mixed so that its low bits are as good as its high ones. */
function hash(word: string): number {
  let state = 0x811c9dc5;
  for (let i = 0; i < word.length; i++) state = Math.imul(state ^ word.charCodeAt(i), 0x01000193);
  state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  return (state ^ (state >>> 13)) >>> 0;
}

/** A unit vector of hashed word counts: the cosine of two texts rises with the words they share. */
export function bagOfWords(text: string, dimensions = 256): Float32Array {
  const counts = new Float32Array(dimensions);
  for (const word of text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [text]) {
    const slot = hash(word) % dimensions;
    counts[slot] = (counts[slot] ?? 0) + 1;
  }
  const length = Math.hypot(...counts);
  return counts.map((count) => count / length);
}

/** A quick, deterministic embedder for tests of logic. It knows words, not meaning. */
export function testEmbedder({ model = "bag-of-words", dimensions = 256 } = {}): Embedder {
  return { model, embed: async (texts) => texts.map((text) => bagOfWords(text, dimensions)) };
}
