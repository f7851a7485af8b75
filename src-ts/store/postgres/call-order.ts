// Makes calls take effect in the order in which they were made, though they use many connections.
// Writes go one at a time. A read and a write wait for each other only if they may share a scope.

/** The scopes that a call may touch, or null for any. */
export type Reach = ReadonlySet<string | null> | null;

interface Call {
  reach: Reach;
  done: Promise<unknown>;
}

/** The calls of one store that have not finished. */
export class CallOrder {
  private readonly reads = new Set<Call>();
  private readonly writes: Call[] = [];

  /** Starts `work` once the earlier writes that it could see have finished. */
  read<Result>(reach: Reach, work: () => Promise<Result>): Promise<Result> {
    const before = this.writes.findLast((write) => overlap(write.reach, reach));
    const result = Promise.resolve(before?.done).then(work);
    const call: Call = { reach, done: settled(result).then(() => this.reads.delete(call)) };
    this.reads.add(call);
    return result;
  }

  /** Starts `work` once every earlier write, and the earlier reads that could see it, have finished. */
  write<Result>(reach: Reach, work: () => Promise<Result>): Promise<Result> {
    const reads = [...this.reads].filter((read) => overlap(read.reach, reach));
    const result = Promise.all([this.writes.at(-1), ...reads].map((call) => call?.done)).then(work);
    // Whatever comes later waits for these reads by waiting for this write, if it must at all.
    for (const read of reads) this.reads.delete(read);
    this.writes.push({ reach, done: settled(result).then(() => this.writes.shift()) });
    return result;
  }
}

function overlap(one: Reach, other: Reach): boolean {
  return one === null || other === null || [...other].some((scope) => one.has(scope));
}

function settled(promise: Promise<unknown>): Promise<unknown> {
  return promise.catch(() => {});
}
