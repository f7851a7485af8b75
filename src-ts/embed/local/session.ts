// The main thread's side of `inference-thread.cjs`.

import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { packageFile } from "../../native/package-files.js";
import { vendoredRuntime } from "../vendored.js";

/** How the vectors of a text's tokens become one: their mean, or the first token's. */
export type Pooling = "mean" | "cls";

const STATES = { idle: 0, busy: 1, closing: 2, closed: 3 } as const;

/** Past this many threads a small encoder gets no faster. */
const MAX_THREADS = 8;
const EXIT_WAIT_MS = 30_000;

/** What the thread is started with. */
export interface ThreadSetup {
  runtimePath: string;
  modelPath: string;
  pooling: Pooling;
  threads: number;
  /** One shared cell that holds one of `states`. */
  gate: Int32Array;
  states: typeof STATES;
}

/** The thread's answer to its start or to one batch. */
export type ThreadReply = { vectors: Float32Array[] } | { error: string };

interface Waiter {
  resolve(vectors: Float32Array[]): void;
  reject(error: Error): void;
}

/** A model on its own thread, which keeps the process alive only while it has work. */
export class Session {
  /** Settles when the model has loaded. */
  readonly ready: Promise<unknown>;
  readonly #worker: Worker;
  readonly #gate = new Int32Array(new SharedArrayBuffer(4));
  readonly #waiting: Waiter[] = [];
  #failure: Error | undefined;

  constructor(modelPath: string, pooling: Pooling) {
    const workerData: ThreadSetup = {
      runtimePath: vendoredRuntime(),
      modelPath,
      pooling,
      // The runtime's own default counts the host's cores, even in a container that has fewer.
      threads: Math.min(availableParallelism(), MAX_THREADS),
      gate: this.#gate,
      states: STATES,
    };
    // The parent's flags, such as --input-type, can be wrong for a thread that runs a file.
    this.#worker = new Worker(packageFile("dist/inference-thread.cjs"), {
      workerData,
      execArgv: [],
    });
    this.#worker.on("message", (reply: ThreadReply) => this.#settle(reply));
    this.#worker.on("error", (error) => this.#fail(error));
    this.#worker.on("exit", () => this.#fail(new Error("the model's thread has ended")));
    process.on("exit", this.#closeGate);
    this.ready = this.#nextReply();
  }

  /** Whether the thread has ended, so that only a new session can help. */
  get hasEnded(): boolean {
    return this.#failure !== undefined;
  }

  /** One unit vector for each row of token ids. Batches run in the order of the calls. */
  run(rows: Int32Array[]): Promise<Float32Array[]> {
    if (this.#failure) return Promise.reject(this.#failure);
    this.#worker.postMessage(rows);
    return this.#nextReply();
  }

  /** Ends the thread. Only for a session that has no work in hand. */
  async end(): Promise<void> {
    await this.#worker.terminate();
  }

  #nextReply(): Promise<Float32Array[]> {
    this.#worker.ref();
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  #settle(reply: ThreadReply): void {
    const waiter = this.#waiting.shift();
    if (this.#waiting.length === 0) this.#worker.unref();
    if ("error" in reply) waiter?.reject(new Error(reply.error));
    else waiter?.resolve(reply.vectors);
  }

  #fail(error: Error): void {
    this.#failure ??= error;
    process.off("exit", this.#closeGate);
    for (const waiter of this.#waiting.splice(0)) waiter.reject(this.#failure);
  }

  /** The runtime aborts the process if its thread is stopped inside a call, so exit waits for it. */
  readonly #closeGate = (): void => {
    if (Atomics.exchange(this.#gate, 0, STATES.closing) === STATES.busy) {
      Atomics.wait(this.#gate, 0, STATES.closing, EXIT_WAIT_MS);
    }
  };
}
