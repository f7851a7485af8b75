// The sessions of one model. Parts of every batch run on one thread alone, so one session cannot
// keep the cores busy. Bulk work borrows a second, whose batches fill the gaps in the first's.

import { statSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { type Pooling, Session } from "./session.js";

/** Work of fewer tokens is over before a second session has paid for its loading. */
const BULK_TOKENS = 4096;
const SPARE_IDLE_MS = 5000;
/** A session takes up to eight times its file's size, and a spare may take a twelfth of the memory. */
const MEMORY_PER_MODEL_BYTE = 8 * 12;

/** One session that stays, and a spare while there is bulk work and the machine has room. */
export class SessionPool {
  /** Loaded first. The pool is of use as long as this one is. */
  readonly main: Session;
  readonly #modelPath: string;
  readonly #pooling: Pooling;
  #spare: { session: Session; idle: NodeJS.Timeout } | undefined;

  constructor(modelPath: string, pooling: Pooling) {
    this.#modelPath = modelPath;
    this.#pooling = pooling;
    this.main = new Session(modelPath, pooling);
  }

  /** Announces work, which does not wait for the spare that it may start. */
  expect(tokens: number): void {
    if (this.#spare || tokens < BULK_TOKENS || !hasRoomForSpare(this.#modelPath)) return;
    const session = new Session(this.#modelPath, this.#pooling);
    // Without it the work is only slower.
    session.ready.catch(() => {});
    const idle = setTimeout(() => {
      if (session.pending > 0) {
        idle.refresh();
        return;
      }
      this.#spare = undefined;
      session.end();
    }, SPARE_IDLE_MS).unref();
    this.#spare = { session, idle };
  }

  /** Runs a batch where it will wait the least. */
  run(rows: Int32Array[]): Promise<Float32Array[]> {
    const spare = this.#spare;
    if (!spare?.session.isLoaded || spare.session.pending >= this.main.pending) {
      return this.main.run(rows);
    }
    spare.idle.refresh();
    return spare.session.run(rows);
  }
}

function hasRoomForSpare(modelPath: string): boolean {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const size = statSync(modelPath, { throwIfNoEntry: false })?.size ?? Number.POSITIVE_INFINITY;
  return availableParallelism() > 1 && size * MEMORY_PER_MODEL_BYTE <= memory;
}
