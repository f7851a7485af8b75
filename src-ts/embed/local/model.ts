// A local sentence encoder: tokenises on this thread while another one infers.

import { batchByLength } from "./batches.js";
import { SessionPool } from "./pool.js";
import type { Pooling } from "./session.js";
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

/** The second runs beside the first or waits behind it, so the model is never idle. */
const BATCHES_IN_FLIGHT = 2;

/** A tokenizer and its model, loaded. */
export class LocalModel {
  readonly #tokens: TokenWindows;
  readonly #sessions: SessionPool;

  /** Loads the two side by side. */
  static async load(spec: ModelSpec): Promise<LocalModel> {
    const sessions = new SessionPool(spec.modelPath, spec.pooling);
    const tokens = TokenWindows.load(spec.tokenizerPath, spec.maxTokens);
    await Promise.allSettled([sessions.main.ready, tokens]);
    try {
      await sessions.main.ready;
      return new LocalModel(await tokens, sessions);
    } catch (error) {
      sessions.main.end();
      throw error;
    }
  }

  private constructor(tokens: TokenWindows, sessions: SessionPool) {
    this.#tokens = tokens;
    this.#sessions = sessions;
  }

  /** Whether its session has ended, so that it must be loaded again. */
  get hasEnded(): boolean {
    return this.#sessions.main.hasEnded;
  }

  /** For each text, a vector for each of its windows. */
  async embed(texts: readonly string[], prefix: string): Promise<WindowVector[][]> {
    const windows: Int32Array[][] = [];
    for (const text of texts) windows.push(await this.#tokens.of(text, prefix));

    const vectors = new Map<Int32Array, Float32Array>();
    const rows = windows.flat();
    this.#sessions.expect(rows.reduce((sum, row) => sum + row.length, 0));
    const batches = batchByLength(rows);
    // The lanes share one generator: when a batch fails it is closed, and the others stop too.
    const lane = async (): Promise<void> => {
      for (const batch of batches) {
        const results = await this.#sessions.run(batch);
        for (const [index, row] of batch.entries())
          vectors.set(row, results[index] as Float32Array);
      }
    };
    await Promise.all(Array.from({ length: BATCHES_IN_FLIGHT }, lane));
    return windows.map((own) =>
      own.map((row) => ({ vector: vectors.get(row) as Float32Array, tokens: row.length })),
    );
  }
}
