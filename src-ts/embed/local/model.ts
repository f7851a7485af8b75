// A local sentence encoder: tokenises on this thread while another one infers.

import { type Pooling, Session } from "./session.js";
import { TokenWindows } from "./tokens.js";

/** All that is needed to run a model. */
export interface ModelSpec {
  modelPath: string;
  tokenizerPath: string;
  pooling: Pooling;
  /** The length of a window, special tokens included. */
  maxTokens: number;
}

/** The vector of one window, and how many tokens it stands for. */
export interface WindowVector {
  vector: Float32Array;
  tokens: number;
}

/** Larger batches are no faster, and a question would wait longer behind one. */
const BATCH_TOKENS = 768;
/** One batch runs while the next waits, so the model's thread is never idle. */
const BATCHES_IN_FLIGHT = 2;

/** A tokenizer and its model, loaded. */
export class LocalModel {
  readonly #tokens: TokenWindows;
  readonly #session: Session;

  /** Loads the two side by side. */
  static async load(spec: ModelSpec): Promise<LocalModel> {
    const session = new Session(spec.modelPath, spec.pooling);
    const tokens = TokenWindows.load(spec.tokenizerPath, spec.maxTokens);
    await Promise.allSettled([session.ready, tokens]);
    try {
      await session.ready;
      return new LocalModel(await tokens, session);
    } catch (error) {
      await session.end();
      throw error;
    }
  }

  private constructor(tokens: TokenWindows, session: Session) {
    this.#tokens = tokens;
    this.#session = session;
  }

  /** Whether its thread has ended, so that it must be loaded again. */
  get hasEnded(): boolean {
    return this.#session.hasEnded;
  }

  /** For each text, a vector for each of its windows. */
  async embed(texts: readonly string[], prefix: string): Promise<WindowVector[][]> {
    const windows: Int32Array[][] = [];
    for (const text of texts) windows.push(await this.#tokens.of(text, prefix));

    const vectors = new Map<Int32Array, Float32Array>();
    const batches = batchByLength(windows.flat());
    // The lanes share one generator: when a batch fails it is closed, and the others stop too.
    const lane = async (): Promise<void> => {
      for (const batch of batches) {
        const results = await this.#session.run(batch);
        for (const [index, row] of batch.entries())
          vectors.set(row, results[index] as Float32Array);
      }
    };
    await Promise.all(Array.from({ length: BATCHES_IN_FLIGHT }, lane));
    return windows.map((rows) =>
      rows.map((row) => ({ vector: vectors.get(row) as Float32Array, tokens: row.length })),
    );
  }
}

/** Groups rows of like length, since a batch is padded to its longest and padding costs time. */
function* batchByLength(rows: Int32Array[]): Generator<Int32Array[]> {
  let batch: Int32Array[] = [];
  for (const row of rows.sort((a, b) => a.length - b.length)) {
    const padded = (batch.length + 1) * row.length;
    const shortest = batch[0]?.length;
    if (shortest && (padded > BATCH_TOKENS || row.length > 1.25 * shortest + 4)) {
      yield batch;
      batch = [];
    }
    batch.push(row);
  }
  if (batch.length > 0) yield batch;
}
