// From text to the rows of token ids that a model takes.

import { readFile } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";

/** The part of `@huggingface/tokenizers` that is used. */
interface Tokenizer {
  encode(text: string, options: { add_special_tokens: boolean }): { ids: number[] };
}

/** Neighbouring windows share this part of their length, so that a cut sentence is whole in one. */
const OVERLAP = 1 / 8;
/** About this many characters are tokenised between turns of the event loop. */
const SLICE_LENGTH = 4096;

/** Cuts texts into windows of token ids, each framed by the model's special tokens. */
export class TokenWindows {
  readonly #tokenizer: Tokenizer;
  readonly #maxTokens: number;
  readonly #opening: number[];
  readonly #closing: number[];
  #sinceLastTurn = 0;

  /** Reads a `tokenizer.json`. Its own truncation and padding are ignored. */
  static async load(path: string, maxTokens: number): Promise<TokenWindows> {
    const [library, json] = await Promise.all([
      import("@huggingface/tokenizers"),
      readFile(path, "utf8"),
    ]);
    return new TokenWindows(new library.Tokenizer(JSON.parse(json), {}), maxTokens);
  }

  private constructor(tokenizer: Tokenizer, maxTokens: number) {
    this.#tokenizer = tokenizer;
    this.#maxTokens = maxTokens;
    const bare = this.#encode("a");
    const framed = tokenizer.encode("a", { add_special_tokens: true }).ids;
    const start = framed.indexOf(bare[0] as number);
    this.#opening = framed.slice(0, start);
    this.#closing = framed.slice(start + bare.length);
  }

  /** At least one window, each starting with the prefix. Together they hold every token. */
  async of(text: string, prefix = ""): Promise<Int32Array[]> {
    // Some tokenizers join a space to the word after it, so the prefix's last one goes to the text.
    const label = prefix.trimEnd();
    const opening = label ? [...this.#opening, ...this.#encode(label)] : this.#opening;
    const size = this.#maxTokens - opening.length - this.#closing.length;
    if (size < 2) throw new Error(`${this.#maxTokens} tokens leave no room after the prefix`);

    const ids = await this.#encodeInSlices(prefix.slice(label.length) + text);
    return spans(ids.length, size).map(
      ([start, end]) => new Int32Array([...opening, ...ids.slice(start, end), ...this.#closing]),
    );
  }

  #encode(text: string): number[] {
    return this.#tokenizer.encode(text, { add_special_tokens: false }).ids;
  }

  async #encodeInSlices(text: string): Promise<number[]> {
    const ids: number[] = [];
    for (let start = 0; start < text.length; ) {
      const end = sliceEnd(text, start);
      for (const id of this.#encode(text.slice(start, end))) ids.push(id);
      this.#sinceLastTurn += end - start;
      if (this.#sinceLastTurn >= SLICE_LENGTH) {
        this.#sinceLastTurn = 0;
        await nextTurn();
      }
      start = end;
    }
    return ids;
  }
}

/** Where each window starts and ends, among `count` tokens. */
function spans(count: number, size: number): [number, number][] {
  if (count <= size) return [[0, count]];
  const overlap = Math.ceil(size * OVERLAP);
  const result: [number, number][] = [];
  for (let start = 0; start + overlap < count; start += size - overlap) {
    result.push([start, start + size]);
  }
  // A conclusion would be drowned by the rest of a full window, so the ending gets a short one too.
  return [...result, [count - overlap, count]];
}

/** Ends a slice before white space, where no token is split; failing that, between characters. */
function sliceEnd(text: string, start: number): number {
  const limit = start + SLICE_LENGTH;
  if (limit >= text.length) return text.length;
  for (let end = limit; end > start; end--) {
    if (" \n\t".includes(text.charAt(end))) return end;
  }
  return (text.codePointAt(limit - 1) ?? 0) > 0xffff ? limit - 1 : limit;
}
