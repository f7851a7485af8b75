// The caller's side of `inference-thread.cjs`.

import { availableParallelism } from "node:os";
import { vendoredRuntime } from "../vendored.js";
import { type Runner, startRunner } from "./runner.js";

/** How the vectors of a text's tokens become one: their mean, or the first token's. */
export type Pooling = "mean" | "cls";

/** Past this many threads a small encoder gets no faster. */
const MAX_THREADS = 8;

/** The first request, which loads the model. Each later one is a batch of rows of token ids. */
export interface ModelSetup {
  runtimePath: string;
  modelPath: string;
  pooling: Pooling;
  threads: number;
}

/** The answer to one request. */
export type Reply = { vectors: Float32Array[] } | { error: string };

interface Waiter {
  resolve(vectors: Float32Array[]): void;
  reject(error: Error): void;
}

/** A model away from the event loop, which keeps the process alive only while it has work. */
export class Session {
  /** Settles when the model has loaded. */
  readonly ready: Promise<void>;
  readonly #runner: Runner;
  readonly #waiting: Waiter[] = [];
  #failure: Error | undefined;
  #hasLoaded = false;

  constructor(modelPath: string, pooling: Pooling) {
    const setup: ModelSetup = {
      runtimePath: vendoredRuntime(),
      modelPath,
      pooling,
      // The runtime's own default counts the host's cores, even in a container that has fewer.
      threads: Math.min(availableParallelism(), MAX_THREADS),
    };
    this.#runner = startRunner<Reply>({
      onReply: (reply) => this.#settle(reply),
      onEnd: (reason) => this.#fail(reason),
    });
    this.ready = this.#request(setup).then(() => {
      this.#hasLoaded = true;
    });
  }

  /** Whether the runner has ended, so that only a new session can help. */
  get hasEnded(): boolean {
    return this.#failure !== undefined;
  }

  /** Whether it can run a batch. */
  get isLoaded(): boolean {
    return this.#hasLoaded && !this.hasEnded;
  }

  /** How many requests it has in hand. */
  get pending(): number {
    return this.#waiting.length;
  }

  /** One unit vector for each row of token ids. Batches run in the order of the calls. */
  run(rows: Int32Array[]): Promise<Float32Array[]> {
    return this.#request(rows);
  }

  /** Only for a session that has no work in hand. */
  end(): void {
    this.#runner.end();
  }

  #request(message: ModelSetup | Int32Array[]): Promise<Float32Array[]> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#runner.keepAlive(true);
    this.#runner.send(message);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  #settle(reply: Reply): void {
    const waiter = this.#waiting.shift();
    if (this.#waiting.length === 0) this.#runner.keepAlive(false);
    if ("error" in reply) waiter?.reject(new Error(reply.error));
    else waiter?.resolve(reply.vectors);
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    for (const waiter of this.#waiting.splice(0)) waiter.reject(this.#failure);
  }
}
