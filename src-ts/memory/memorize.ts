// Stores one memory, or an array of them, in one write.

import { checkOptions } from "../options.js";
import type { AddMemory, Outcome } from "../store/changes.js";
import {
  inTurn,
  type MemoryContext,
  requireMemories,
  requireMemory,
  requireWritable,
  started,
} from "./context.js";
import type { JobOptions } from "./inputs.js";
import { draftMemory, embedDrafts, MEMORIZE_OPTIONS } from "./items.js";
import { throwIfAborted } from "./job.js";
import { toMemory } from "./shape.js";
import { commitWithSources } from "./sources.js";
import type { Memory } from "./types.js";

/** Steps around the embedding in `writeDrafts`. */
export interface WriteOptions extends JobOptions {
  /** Runs in the write's turn, just before it, and may finish the drafts. */
  beforeWrite?: () => Promise<void>;
}

/**
 * Embeds drafts and stores them atomically. Embedding starts at once, and the write waits its turn.
 * Gives one outcome for each draft. Drafts that are not an array go to the store unseen, so they
 * must need no vector, `resolves` or source.
 */
export function writeDrafts(
  context: MemoryContext,
  drafted: readonly AddMemory[] | Promise<Iterable<AddMemory>>,
  options: WriteOptions = {},
): Promise<Outcome[]> {
  requireWritable(context);
  const { embedding } = context.handle;
  const prepared = started(
    (async () => {
      const given = await drafted;
      const [drafts, unseen] = Array.isArray(given) ? [given as AddMemory[], null] : [[], given];
      const unembedded = drafts.filter((draft) => draft.vectors.length === 0);
      return { drafts, unseen, unembedded, model: await embedDrafts(embedding, drafts, options) };
    })(),
  );
  return inTurn(context, async (commit) => {
    let { drafts, unseen, unembedded, model } = await prepared;
    if (!unseen && context.handle.embedding !== embedding && unembedded.length === drafts.length) {
      // A `reembed` made before this call has changed the model meanwhile.
      for (const draft of drafts) draft.vectors = [];
      model = await embedDrafts(context.handle.embedding, drafts, { signal: options.signal });
    }
    if (options.beforeWrite) await options.beforeWrite();
    // The store finds a memory to retire in any scope, so a view has to look first.
    if (context.scope !== null) {
      await requireMemories(
        context,
        drafts.flatMap((draft) => draft.resolves ?? []),
      );
    }
    throwIfAborted(options.signal);
    if (unseen) return commit(unseen, model);
    return drafts.length === 0 ? [] : commitWithSources(context, commit, drafts, model);
  });
}

/** Stores one draft, and gives the memory: the new one, or the one that already held its key. */
export async function writeDraft(
  context: MemoryContext,
  draft: AddMemory,
  options?: WriteOptions,
): Promise<Memory> {
  const [outcome] = await writeDrafts(context, [draft], options);
  if (outcome?.status === "added") return toMemory(draft.memory);
  return toMemory(await requireMemory(context, outcome?.id as string));
}

/** See `LociDB.memorize`. */
export function memorize(
  context: MemoryContext,
  content: unknown,
  options: unknown,
): Promise<Memory> {
  const given = checkOptions(options, MEMORIZE_OPTIONS, "memorize");
  return writeDraft(context, draftMemory(context, content, given, context.now()));
}
