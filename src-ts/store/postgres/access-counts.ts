import type { Run } from "./database.js";
import { isId } from "./encoding.js";
import { json, STORE, sql } from "./sql.js";

interface Access {
  id: string;
  times: number;
  at: number;
}

/**
 * Sends access counts in the background, in statements that wait for no lock and no disk. The count
 * of a memory that another transaction has locked is kept, and sent again before the next read.
 */
export class AccessCounts {
  private pending = new Map<string, Access>();
  private latest: Promise<void> = Promise.resolve();
  private isQueued = false;

  constructor(private readonly run: Run) {}

  /** Counts one access to each memory. */
  add(ids: readonly string[], at: number): void {
    for (const id of ids.filter(isId)) this.keep({ id, times: 1, at });
    void this.flush();
  }

  /** Resolves once all that was counted so far has been sent. It never rejects. */
  flush(): Promise<void> {
    if (this.pending.size > 0 && !this.isQueued) {
      this.isQueued = true;
      this.latest = this.latest.then(() => this.send());
    }
    return this.latest;
  }

  private async send(): Promise<void> {
    const accesses = this.pending;
    this.pending = new Map();
    this.isQueued = false;
    // A failure loses these counts: it may have come after the commit, and must not fail a recall.
    const locked = await this.run<{ id: string }>(
      sql`SELECT id FROM ${STORE}.touch(${json([...accesses.values()])}) AS id`,
    ).catch(() => []);
    for (const { id } of locked) this.keep(accesses.get(id) as Access);
  }

  private keep({ id, times, at }: Access): void {
    const earlier = this.pending.get(id) ?? { times: 0, at };
    this.pending.set(id, { id, times: earlier.times + times, at: Math.max(earlier.at, at) });
  }
}
