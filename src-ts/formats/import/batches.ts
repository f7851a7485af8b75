// Cuts an import into batches, and takes out of each what the database already has.

import type { MemoryContext } from "../../memory/context.js";
import { Pacer, throwIfAborted } from "../../memory/job.js";
import type { AddMemory } from "../../store/changes.js";
import type { ImportChange } from "./changes.js";
import type { Tally } from "./tally.js";

/** A batch ends at any of these. */
const BATCH = {
  // These keep the write lock short.
  changes: 2048,
  vectorBytes: 8 * 1024 * 1024,
  // Text that is held for longer outlives the young heap, and the old one grows severalfold.
  textLength: 512 * 1024,
  // A few seconds of the model's time, which is how long stopping takes.
  textsToEmbed: 512,
  lengthToEmbed: 128 * 1024,
};

type Load = typeof BATCH;

const LIMITS = Object.keys(BATCH) as (keyof Load)[];

function noLoad(): Load {
  return { changes: 0, vectorBytes: 0, textLength: 0, textsToEmbed: 0, lengthToEmbed: 0 };
}

export const ERASED = "records that were erased after an earlier import";

/** Whether a change adds a memory. */
export function isMemory(change: ImportChange): change is AddMemory {
  return change.op === "add";
}

/** Groups changes in order, leaving the event loop free. */
export async function* batches(
  changes: AsyncIterable<ImportChange>,
  embeds: boolean,
  signal: AbortSignal | undefined,
): AsyncGenerator<ImportChange[]> {
  const pacer = new Pacer();
  let batch: ImportChange[] = [];
  let load = noLoad();
  for await (const change of changes) {
    batch.push(change);
    load.changes++;
    if (isMemory(change)) {
      const { content, metadata } = change.memory;
      load.textLength += content.length + JSON.stringify(metadata).length;
      for (const vector of change.vectors) load.vectorBytes += vector.byteLength;
      if (embeds && change.vectors.length === 0) {
        load.textsToEmbed++;
        load.lengthToEmbed += content.length;
      }
    }
    if (LIMITS.some((name) => load[name] >= BATCH[name])) {
      yield batch;
      [batch, load] = [[], noLoad()];
    }
    if (pacer.due) await pacer.pause();
    throwIfAborted(signal);
  }
  if (batch.length > 0) yield batch;
}

/**
 * Drops the memories that the store would refuse, and counts them. This only saves embedding them:
 * the store decides again as it writes.
 */
export async function withoutKnown(
  { store }: MemoryContext,
  batch: readonly ImportChange[],
  tally: Tally,
): Promise<ImportChange[]> {
  const drafts = batch.filter(isMemory);
  const goesByKey = (draft: AddMemory): boolean =>
    draft.respectRemovals === true && draft.memory.key !== null;
  const keyed = drafts.filter(goesByKey);
  const others = drafts.filter((draft) => !goesByKey(draft));
  const [statuses, held] = await Promise.all([
    keyed.length > 0
      ? store.findKeys(
          keyed.map(({ memory }) => ({ scope: memory.scope, key: memory.key as string })),
        )
      : [],
    others.length > 0 ? store.get(others.map(({ memory }) => memory.id)) : [],
  ]);
  const known = new Set<ImportChange>(others.filter((_, index) => held[index]));
  tally.unchanged += known.size;
  for (const [index, draft] of keyed.entries()) {
    const status = statuses[index];
    if (status?.memories.some(({ content }) => content === draft.memory.content)) tally.unchanged++;
    else if (status?.erased) tally.skip(ERASED);
    else continue;
    known.add(draft);
  }
  return batch.filter((change) => !known.has(change));
}
