// Cuts an import into batches, and takes out of each what the database already has.

import type { MemoryContext } from "../../memory/context.js";
import { Pacer, throwIfAborted } from "../../memory/job.js";
import type { AddMemory } from "../../store/changes.js";
import type { ImportChange } from "./changes.js";
import type { Tally } from "./tally.js";

/**
 * A batch ends at any of these. The two for embedding keep it to a few seconds of the model's time,
 * which is how long stopping takes, and the others keep the write lock short.
 */
const BATCH = {
  changes: 2048,
  size: 8 * 1024 * 1024,
  textsToEmbed: 512,
  lengthToEmbed: 128 * 1024,
};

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
  let [size, textsToEmbed, lengthToEmbed] = [0, 0, 0];
  for await (const change of changes) {
    batch.push(change);
    if (isMemory(change)) {
      const { content, metadata } = change.memory;
      size +=
        content.length + JSON.stringify(metadata).length + (change.vectors[0]?.byteLength ?? 0);
      if (embeds && change.vectors.length === 0) {
        textsToEmbed++;
        lengthToEmbed += content.length;
      }
    }
    const modelHasEnough =
      textsToEmbed >= BATCH.textsToEmbed || lengthToEmbed >= BATCH.lengthToEmbed;
    if (modelHasEnough || batch.length >= BATCH.changes || size >= BATCH.size) {
      yield batch;
      [batch, size, textsToEmbed, lengthToEmbed] = [[], 0, 0, 0];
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
