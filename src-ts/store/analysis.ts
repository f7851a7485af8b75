import { loadAddon } from "../native/addon.js";

/** A text as keyword search sees it. */
export interface AnalyzedText {
  /** Folded and stemmed, repeats included. Each has 1 to 64 bytes and no control character. */
  terms: string[];
  /** In words. */
  length: number;
}

/** Gives the terms that the engine would index for each text. */
export function analyze(texts: readonly string[]): AnalyzedText[] {
  return loadAddon()
    .analyze(texts)
    .map(({ terms, length }) => ({ terms: terms === "" ? [] : terms.split("\n"), length }));
}
