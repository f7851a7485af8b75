// Gives every memory a vector from another model.
//
// The first write drops the old vectors and leaves a setting; each later one fills in a batch. So
// the file never mixes models, and an interrupted run goes on with the memories that have none.

import type { Embedder } from "../embed/embedder.js";
import { checkOptions } from "../options.js";
import type { Change } from "../store/changes.js";
import type { Page, StoreFilter } from "../store/queries.js";
import { inTurn, type MemoryContext, requireWholeDatabase, started } from "./context.js";
import type { JobOptions } from "./inputs.js";
import { embedDocuments } from "./items.js";
import { checkJob, JOB_OPTIONS, stoppedAfter, throwIfAborted } from "./job.js";
import { checkEmbedder } from "./open.js";
import type { ReembedResult } from "./types.js";

/** Holds the new model's name while a run is unfinished. */
export const REEMBED_SETTING = "reembed";

const BATCH = 256;
const ALL: StoreFilter = { includeDeleted: true };
const WAITING: StoreFilter = { includeDeleted: true, withoutVector: true };

/** See `LociDB.reembed`. */
export async function reembed(
  context: MemoryContext,
  chosen: unknown,
  options: unknown,
): Promise<ReembedResult> {
  requireWholeDatabase(context, "reembed");
  const embedder = checkEmbedder(chosen === undefined ? context.handle.embedding.embedder : chosen);
  const job = checkJob(checkOptions(options, JOB_OPTIONS, "reembed"));
  throwIfAborted(job.signal);

  const result = { model: embedder.model, reembedded: 0 };
  result.reembedded = await inTurn(context, () => begin(context, embedder, job));
  try {
    await fillIn(context, embedder, job, result);
    await inTurn(context, (commit) =>
      commit([{ op: "setting", name: REEMBED_SETTING, value: null }]),
    );
    return result;
  } catch (error) {
    const progress = `${result.reembedded} memories have new vectors. Call reembed again to go on.`;
    throw stoppedAfter(error, result.reembedded, progress);
  }
}

/** Switches the database and the handle to the model. Gives how many memories that embedded. */
async function begin(
  context: MemoryContext,
  embedder: Embedder,
  { signal }: JobOptions,
): Promise<number> {
  const { store, handle } = context;
  const { model } = embedder;
  let vectors: Change[] = [];
  if ((await store.info()).settings[REEMBED_SETTING] !== model) {
    // An embedder that does not work fails here, while the old vectors are still whole.
    vectors = (await embedPage(context, embedder, ALL)).items;
    throwIfAborted(signal);
    const mark: Change = { op: "setting", name: REEMBED_SETTING, value: model };
    await store.write([{ op: "dropVectors" }, mark, ...vectors], { now: context.now(), model });
  }
  handle.embedding = { embedder, callerModel: model };
  return vectors.length;
}

async function fillIn(
  context: MemoryContext,
  embedder: Embedder,
  { onProgress, signal }: JobOptions,
  result: ReembedResult,
): Promise<void> {
  const [all, waiting] = await Promise.all([
    context.store.summarize({ filter: ALL }),
    context.store.summarize({ filter: WAITING }),
  ]);
  let done = all.count - waiting.count;
  const report = (): void => onProgress?.({ done, total: Math.max(all.count, done) });
  report();
  if (waiting.count === 0) return;

  throwIfAborted(signal);
  let page = await embedPage(context, embedder, WAITING);
  while (page.items.length > 0) {
    const { items, cursor } = page;
    // The next batch is embedded while this one is written.
    const next = cursor === null ? null : started(embedPage(context, embedder, WAITING, cursor));
    try {
      await inTurn(context, (commit) => commit(items, embedder.model));
      result.reembedded += items.length;
      done += items.length;
      report();
      if (!next) return;
      throwIfAborted(signal);
    } catch (error) {
      // Nothing may still be running when the call settles.
      await next?.catch(() => {});
      throw error;
    }
    page = await next;
  }
}

async function embedPage(
  { store }: MemoryContext,
  embedder: Embedder,
  filter: StoreFilter,
  after?: string,
): Promise<Page<Change>> {
  const query = { filter, orderBy: "sequence", descending: false, limit: BATCH } as const;
  const { items, cursor } = await store.list({ ...query, cursor: after });
  const texts = items.map((memory) => memory.content);
  const vectors = await embedDocuments(embedder, texts);
  const changes = items.map(({ id }, index): Change => {
    return { op: "setVectors", id, vectors: vectors[index] ?? [] };
  });
  return { items: changes, cursor };
}
