// Stores an array in one transaction, and any other iterable batch by batch.

import { checkOptions, isRecord, mustBe } from "../options.js";
import type { AddMemory, Outcome } from "../store/changes.js";
import { inPages } from "../store/paging.js";
import { type MemoryContext, requireWritable, started } from "./context.js";
import type { JobOptions } from "./inputs.js";
import { draftItemAt } from "./items.js";
import { checkJob, JOB_OPTIONS, Pacer, stoppedAfter, throwIfAborted } from "./job.js";
import { writeDrafts } from "./memorize.js";
import type { MemorizeManyResult } from "./types.js";

/** A stream's batch is written when it reaches any of these. Embedding is what takes the time. */
const BATCH = { items: 4096, itemsToEmbed: 256, size: 16 * 1024 * 1024 } as const;

type Source = Iterable<unknown> | AsyncIterable<unknown>;

/** See `LociDB.memorizeMany`. */
export async function memorizeMany(
  context: MemoryContext,
  items: unknown,
  options: unknown,
): Promise<MemorizeManyResult> {
  const job = checkJob(checkOptions(options, JOB_OPTIONS, "memorizeMany"));
  if (!isSource(items)) throw mustBe("items", "an array or another iterable", items);
  requireWritable(context);
  throwIfAborted(job.signal);
  if (!Array.isArray(items)) return memorizeStream(context, items, job);

  const total = items.length;
  const drafts = draftArray(context, items.slice(), job);
  // The last report comes before the write, so that a callback that throws leaves nothing stored.
  const beforeWrite = async (): Promise<void> => job.onProgress?.({ done: total, total });
  const outcomes = await writeDrafts(context, drafts, { ...job, beforeWrite });
  const result: MemorizeManyResult = { ids: [], added: 0, unchanged: 0 };
  const pacer = new Pacer();
  for (const page of inPages(outcomes)) {
    tally(result, page);
    if (pacer.due) await pacer.pause();
  }
  return result;
}

/**
 * Many items that need nothing embedded or looked up are drafted only as the store takes them.
 * Holding a hundred thousand drafts would stop the event loop for the garbage collector.
 */
async function draftArray(
  context: MemoryContext,
  items: readonly unknown[],
  { signal }: JobOptions,
): Promise<Iterable<AddMemory>> {
  const now = context.now();
  const embeds = context.handle.embedding.embedder !== null;
  const isReady = (item: unknown): boolean =>
    isRecord(item) &&
    (!embeds || Boolean(item.embedding)) &&
    !item.resolve &&
    item.source === undefined;
  function* drafts(): Generator<AddMemory> {
    for (let index = 0; index < items.length; index++) {
      throwIfAborted(signal);
      yield draftItemAt(context, items[index], index, now, true);
    }
  }
  const pacer = new Pacer();
  let lazy = context.store.writeLazily !== undefined && items.length >= BATCH.items;
  for (const page of lazy ? inPages(items) : []) {
    lazy &&= page.every(isReady);
    if (pacer.due) await pacer.pause();
  }
  if (lazy) return drafts();
  const all: AddMemory[] = [];
  for (const draft of drafts()) {
    if (all.push(draft) % 16 === 0 && pacer.due) await pacer.pause();
  }
  return all;
}

function isSource(value: unknown): value is Source {
  if (typeof value !== "object" || value === null) return false;
  return Symbol.iterator in value || Symbol.asyncIterator in value;
}

function tally(result: MemorizeManyResult, outcomes: readonly Outcome[]): void {
  for (const outcome of outcomes) {
    result.ids.push(outcome.id as string);
    if (outcome.status === "added") result.added++;
    else result.unchanged++;
  }
}

async function memorizeStream(
  context: MemoryContext,
  source: Source,
  { onProgress, signal }: JobOptions,
): Promise<MemorizeManyResult> {
  const result: MemorizeManyResult = { ids: [], added: 0, unchanged: 0 };
  const write = async (batch: AddMemory[]): Promise<void> => {
    tally(result, await writeDrafts(context, batch, { signal }));
    onProgress?.({ done: result.ids.length, total: null });
  };
  // One batch is written while the next is read, so what is stored is always a prefix.
  let writing = Promise.resolve();
  try {
    for await (const batch of batches(context, source, signal)) {
      await writing;
      writing = started(write(batch));
    }
    await writing;
    return result;
  } catch (error) {
    const first = await writing.then(
      () => error,
      (earlier: unknown) => earlier,
    );
    const stored = result.ids.length;
    throw stoppedAfter(first, stored, `The first ${stored} items are stored.`);
  }
}

async function* batches(
  context: MemoryContext,
  source: Source,
  signal: AbortSignal | undefined,
): AsyncGenerator<AddMemory[]> {
  const pacer = new Pacer();
  const embeds = context.handle.embedding.embedder !== null;
  let batch: AddMemory[] = [];
  let [index, itemsToEmbed, size] = [0, 0, 0];
  for await (const item of source) {
    throwIfAborted(signal);
    // The vector is copied, because a source may fill the same buffer for its next item.
    const draft = draftItemAt(context, item, index++, context.now());
    batch.push(draft);
    size += sizeOf(draft);
    if (embeds && draft.vectors.length === 0) itemsToEmbed++;
    if (batch.length >= BATCH.items || itemsToEmbed >= BATCH.itemsToEmbed || size >= BATCH.size) {
      yield batch;
      [batch, itemsToEmbed, size] = [[], 0, 0];
    }
    if (index % 16 === 0 && pacer.due) await pacer.pause();
  }
  if (batch.length > 0) yield batch;
}

function sizeOf({ memory, vectors }: AddMemory): number {
  const metadata = memory.metadata === null ? 0 : JSON.stringify(memory.metadata).length;
  return memory.content.length + metadata + (vectors[0]?.byteLength ?? 0);
}
