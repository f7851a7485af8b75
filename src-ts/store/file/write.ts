// A write of any size, handed over and read back in slices so that the event loop keeps turning.

import { setImmediate as nextTurn } from "node:timers/promises";
import type { AddMemory, Change, Outcome, WriteContext } from "../changes.js";
import type { MemoryFields } from "../records.js";
import type { Connection } from "./connection.js";
import { packVectors } from "./vectors.js";

const SLICE_CHANGES = 256;
/** Characters of content and values of vectors. */
const SLICE_WEIGHT = 1 << 19;

/** Needs the connection's turn. */
export async function writeChanges(
  connection: Connection,
  changes: Iterable<Change>,
  context: WriteContext,
): Promise<Outcome[]> {
  const addedIds: (string | undefined)[] = [];
  try {
    let slice = new Slice();
    for (const change of changes) {
      if (slice.isFull) {
        slice.stage(connection);
        slice = new Slice();
        await nextTurn();
      }
      slice.push(change);
      addedIds.push(change.op === "add" ? change.memory.id : undefined);
    }
    slice.stage(connection);
  } catch (error) {
    connection.handle.unstage();
    throw error;
  }
  const outcomes: Outcome[] = [];
  for (const part of (await connection.send("write", context)).parts) {
    if (outcomes.length > 0) await nextTurn();
    for (const item of JSON.parse(part) as (Outcome | number)[]) {
      // A memory that was added comes back as its sequence alone.
      const id = addedIds[outcomes.length];
      outcomes.push(typeof item === "number" ? { status: "added", id, sequence: item } : item);
    }
  }
  return outcomes;
}

/** Changes on their way to the addon, in the form of `Step` in `bindings/node/src/store/write.rs`. */
class Slice {
  readonly #steps: object[] = [];
  readonly #owners: Float32Array[][] = [];
  #weight = 0;
  #last: Change | undefined;

  get isFull(): boolean {
    return this.#steps.length >= SLICE_CHANGES || this.#weight >= SLICE_WEIGHT;
  }

  push(change: Change): void {
    const last = this.#last;
    this.#last = change;
    if (change.op === "add" || change.op === "setVectors") {
      this.#owners.push(change.vectors);
      for (const vector of change.vectors) this.#weight += vector.length;
      if (change.op === "add") this.#weight += change.memory.content.length;
    }
    if (change.op === "add" && last?.op === "add" && isLike(change, last)) {
      const { memory } = change;
      this.#steps.push({ like: [memory.id, memory.content, differences(memory, last.memory)] });
    } else {
      this.#steps.push({ whole: { [change.op]: { ...change, vectors: undefined } } });
    }
  }

  stage({ handle }: Connection): void {
    handle.stage(JSON.stringify(this.#steps), packVectors(this.#owners));
  }
}

/** Whether an add can be sent as its differences from the one before, which is most of its cost. */
function isLike(add: AddMemory, last: AddMemory): boolean {
  return (
    add.version === undefined &&
    add.resolves === undefined &&
    add.relationships === undefined &&
    add.respectRemovals === last.respectRemovals &&
    add.autoLink === last.autoLink &&
    add.memory.scope === last.memory.scope &&
    add.memory.accessCount === last.memory.accessCount &&
    add.memory.lastAccessed === last.memory.lastAccessed
  );
}

type Patch = Omit<MemoryFields, "id" | "content" | "scope" | "accessCount" | "lastAccessed">;

/** Field by field, because a loop over their names is several times slower. */
function differences(memory: Patch, last: Patch): Partial<Patch> {
  const patch: Partial<Patch> = {};
  if (memory.entities.length + last.entities.length > 0) patch.entities = memory.entities;
  if (memory.type !== last.type) patch.type = memory.type;
  if (memory.importance !== last.importance) patch.importance = memory.importance;
  if (memory.timestamp !== last.timestamp) patch.timestamp = memory.timestamp;
  if (memory.occurredAt !== last.occurredAt) patch.occurredAt = memory.occurredAt;
  if (memory.author !== last.author) patch.author = memory.author;
  if (memory.thread !== last.thread) patch.thread = memory.thread;
  if (memory.key !== last.key) patch.key = memory.key;
  if (memory.metadata !== last.metadata) patch.metadata = memory.metadata;
  if (memory.summaryLevel !== last.summaryLevel) patch.summaryLevel = memory.summaryLevel;
  if (memory.deletedAt !== last.deletedAt) patch.deletedAt = memory.deletedAt;
  return patch;
}
