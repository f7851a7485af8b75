// Erasure removes a text for good, together with every copy that this layer made of it.
//
// The copies are looked up before the write that removes them, and another process may make one in
// between. So an erasure looks once more after its write, when no new copy can be made.

import { checkOptions, invalid } from "../../options.js";
import type { Change } from "../../store/changes.js";
import { inPages, pagesOf } from "../../store/paging.js";
import type { Entry, StoredMemory } from "../../store/records.js";
import { type Commit, inTurn, type MemoryContext, requireMemory, selectScope } from "../context.js";
import { Pacer } from "../job.js";
import { listEntries } from "../listing.js";
import { toTrace } from "../traces.js";
import { despiteErasures } from "./retry.js";
import {
  lastSequence,
  type Replacements,
  rewriteSummaries,
  successorOf,
  summariesSince,
  withSummariesAbove,
} from "./summaries.js";
import { clearTrace, quotes } from "./traces.js";

/** Erases a memory and clears it from summaries and traces, in one write unless it meets another. */
export async function eraseMemory(
  context: MemoryContext,
  commit: Commit,
  id: string,
): Promise<void> {
  const memory = await requireMemory(context, id);
  const since = await lastSequence(context, memory.scope);
  const { erased, replacements } = await despiteErasures(async () => {
    const erased = await withSummariesAbove(context, [memory]);
    const replacements: Replacements = new Map([[id, null]]);
    const changes = await clearCopies(context, memory, erased.slice(1), replacements);
    await commit([{ op: "erase", of: "node", id }, ...changes]);
    return { erased, replacements };
  });

  const ours = new Set([...replacements.values()].map((replacement) => replacement?.id));
  await despiteErasures(async () => {
    const recent = await summariesSince(context, memory.scope, since, erased);
    const late = recent.filter((summary) => !ours.has(summary.id));
    const summaries = await withSummariesAbove(context, late);
    const changes = await clearCopies(context, memory, summaries, new Map(replacements));
    if (changes.length > 0) await commit(changes);
  });
}

/** The changes that take a memory out of these summaries, and out of every trace. */
async function clearCopies(
  context: MemoryContext,
  memory: StoredMemory,
  summaries: readonly StoredMemory[],
  replacements: Replacements,
): Promise<Change[]> {
  const changes = await rewriteSummaries(context, summaries, replacements);
  const traces = new Map<string, Entry>();
  for (const trace of await tracesUsing(context, [...replacements.keys()])) {
    traces.set(trace.id, trace);
  }
  const ofScope = { kind: "Trace", scope: memory.scope } as const;
  for await (const page of pagesOf((next) => context.store.entries({ ...ofScope, ...next }))) {
    for (const trace of page) if (quotes(trace, memory.content)) traces.set(trace.id, trace);
  }

  const pacer = new Pacer();
  for (const trace of traces.values()) {
    const memoryIds = trace.memoryIds.map((id) => successorOf(id, replacements) ?? id);
    changes.push(...clearTrace(trace, [memory.content], memoryIds));
    if (pacer.due) await pacer.pause();
  }
  return changes;
}

/** See `LociDB.erase`. */
export function erase(context: MemoryContext, options: unknown): Promise<{ erased: number }> {
  const { scope: named } = checkOptions(options, ["scope"], "erase");
  // Even a view must name its scope: nothing this final should follow from an empty call.
  const scope = named === undefined || named === null ? undefined : selectScope(context, named);
  if (scope === undefined) {
    throw invalid('erase needs a scope, as in erase({ scope: "user:ada" }).');
  }
  return inTurn(context, async (commit) => {
    const { ids, users } = await surveyScope(context, scope);
    const cleared = [...users.values()].flatMap(({ trace, texts }) => clearTrace(trace, texts));
    const [outcome] = await commit([{ op: "eraseScope", scope }, ...cleared]);

    const seen = new Set([...users.values()].map(({ trace }) => toTrace(trace).id));
    for (const page of inPages(ids)) {
      const late = (await tracesUsing(context, page)).filter((it) => !seen.has(toTrace(it).id));
      // The erased texts are no longer at hand, so the whole query goes.
      const changes = late.flatMap((trace) => clearTrace(trace, [toTrace(trace).query]));
      if (changes.length > 0) await commit(changes);
    }
    return { erased: outcome?.count ?? 0 };
  });
}

/** A scope's own traces go with it, but one of another scope may have used its memories. */
async function surveyScope(context: MemoryContext, scope: string) {
  const filter = { scope, includeDeleted: true };
  const query = { filter, orderBy: "sequence", descending: false } as const;
  const ids: string[] = [];
  const users = new Map<string, { trace: Entry; texts: string[] }>();
  for await (const memories of pagesOf((page) => context.store.list({ ...query, ...page }))) {
    if (memories.length === 0) continue;
    const texts = new Map(memories.map((memory) => [memory.id, memory.content]));
    ids.push(...texts.keys());
    for (const trace of await tracesUsing(context, [...texts.keys()])) {
      if (trace.scope === scope) continue;
      const found = users.get(trace.id) ?? { trace, texts: [] };
      found.texts.push(...trace.memoryIds.flatMap((id) => texts.get(id) ?? []));
      users.set(trace.id, found);
    }
  }
  return { ids, users };
}

function tracesUsing(context: MemoryContext, ids: string[]): Promise<Entry[]> {
  return listEntries(context, { kind: "Trace", usingAny: ids });
}
