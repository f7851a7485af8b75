// Most searches take less time than a trip to Node's thread pool and back, so a read is first tried
// on this thread. The engine gives up as soon as it would wait or run late, and the read then goes
// to the pool. This decides when trying is worth it, and keeps the event loop turning.

import { setImmediate as nextTurn } from "node:timers/promises";

/** The longest that one read may hold this thread. */
export const READ_LIMIT_MS = 6;
/** After reads have followed each other for this long, the event loop gets a turn. */
const TURN_MS = 4;
const MOST_SKIPPED = 32;

/** When the first read of this turn of the event loop began. It is shared by all handles. */
let turnStart: number | undefined;

/** Nothing if a read may run now, and otherwise a promise of the event loop's next turn. */
export function pauseIfDue(): Promise<void> | undefined {
  const now = performance.now();
  if (turnStart !== undefined) return now - turnStart < TURN_MS ? undefined : nextTurn();
  turnStart = now;
  nextTurn().then(() => {
    turnStart = undefined;
  });
  return undefined;
}

/** Remembers how one kind of read has fared, so that those of a large store waste few tries. */
export class Backoff {
  #failures = 0;
  #skips = 0;

  /** Whether to try this one. */
  get ready(): boolean {
    return this.#skips === 0;
  }

  skipped(): void {
    this.#skips = Math.max(this.#skips - 1, 0);
  }

  tried(succeeded: boolean): void {
    this.#failures = succeeded ? 0 : this.#failures + 1;
    this.#skips = Math.min(Math.floor(2 ** (this.#failures - 2)), MOST_SKIPPED);
  }
}
