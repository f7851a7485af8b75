// Keeps the calls on one handle in the order in which they were made, though each may wait for an
// embedder before it reaches the store. Nothing here is a lock on the database.

/** How long one write may hold its turn before reads stop waiting for it. */
const PATIENCE_MS = 2000;

interface Turn {
  over: Promise<void>;
  /** Infinity until the writes before it are over. */
  startedAt: number;
}

/**
 * Writes take turns, and a read waits for the writes made before it. A scope's lane waits only for
 * itself and for calls on the whole database (lane null), so users of a backend do not queue
 * behind each other.
 */
export class CallOrder {
  /** The last write of each lane that is not over. A scope's is always later than the null one. */
  readonly #last = new Map<string | null, Turn>();
  readonly #started = new Set<Turn>();

  /**
   * Runs `work` when the earlier writes are over. Its turn lasts until it settles or calls
   * `endTurn`, which it may do once its last store call is made, since a store keeps their order.
   */
  async write<Result>(
    lane: string | null,
    work: (endTurn: () => void) => Promise<Result>,
  ): Promise<Result> {
    const earlier = this.#earlier(lane);
    let resolve: () => void;
    const turn: Turn = {
      over: new Promise((resolveOver) => {
        resolve = resolveOver;
      }),
      startedAt: Number.POSITIVE_INFINITY,
    };
    const endTurn = (): void => {
      this.#started.delete(turn);
      if (this.#last.get(lane) === turn) this.#last.delete(lane);
      resolve();
    };
    if (lane === null) this.#last.clear();
    this.#last.set(lane, turn);

    if (earlier.length > 0) await allOver(earlier);
    turn.startedAt = performance.now();
    this.#started.add(turn);
    try {
      return await work(endTurn);
    } finally {
      endTurn();
    }
  }

  /** Runs `work` when the earlier writes are over, or when a stalled one is holding them up. */
  read<Result>(lane: string | null, work: () => Promise<Result>): Promise<Result> {
    const earlier = this.#earlier(lane).filter((turn) => !isStalled(turn));
    if (earlier.length === 0) return work();
    return new Promise((resolve, reject) => {
      let waiting = true;
      const start = async (): Promise<void> => {
        if (!waiting) return;
        waiting = false;
        clearInterval(watch);
        resolve(await work());
      };
      const watch = setInterval(() => {
        if ([...this.#started].some(isStalled)) start().catch(reject);
      }, PATIENCE_MS / 4);
      allOver(earlier).then(start).catch(reject);
    });
  }

  #earlier(lane: string | null): Turn[] {
    if (lane === null) return [...this.#last.values()];
    const turn = this.#last.get(lane) ?? this.#last.get(null);
    return turn ? [turn] : [];
  }
}

function allOver(turns: Turn[]): Promise<unknown> {
  return Promise.all(turns.map((turn) => turn.over));
}

function isStalled(turn: Turn): boolean {
  return performance.now() - turn.startedAt >= PATIENCE_MS;
}
