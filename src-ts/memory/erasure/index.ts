// Erasure removes a text for good, together with every copy that this layer made of it.

import { checkOptions, invalid } from "../../options.js";
import type { Change } from "../../store/changes.js";
import type { Entry, StoredMemory } from "../../store/records.js";
import { inTurn, type MemoryContext, selectScope } from "../context.js";
import { Pacer, pages } from "../job.js";
import { listEntries } from "../listing.js";
import { rewriteSummaries, successorOf } from "./summaries.js";
import { clearTrace, quotes } from "./traces.js";

/** The one write that erases a memory, and clears it from summaries and traces. */
export async function erasureOf(context: MemoryContext, memory: StoredMemory): Promise<Change[]> {
  const { changes, replacements } = await rewriteSummaries(context, memory);
  const traces = new Map<string, Entry>();
  const usingAny = [...replacements.keys()];
  for (const trace of await listEntries(context, { kind: "Trace", usingAny })) {
    traces.set(trace.id, trace);
  }
  const ofScope = { kind: "Trace", scope: memory.scope } as const;
  for await (const page of pages((next) => context.store.entries({ ...ofScope, ...next }))) {
    for (const trace of page) if (quotes(trace, memory.content)) traces.set(trace.id, trace);
  }

  const pacer = new Pacer();
  for (const trace of traces.values()) {
    const memoryIds = trace.memoryIds.map((id) => successorOf(id, replacements) ?? id);
    changes.push(...clearTrace(trace, [memory.content], memoryIds));
    if (pacer.due) await pacer.pause();
  }
  return [{ op: "erase", of: "node", id: memory.id }, ...changes];
}

/** See `LociDB.erase`. */
export function erase(context: MemoryContext, options: unknown): Promise<{ erased: number }> {
  const { scope: named } = checkOptions(options, ["scope"], "erase");
  // Even a view must name its scope: nothing this final should follow from an empty call.
  const scope = named === undefined || named === null ? undefined : selectScope(context, named);
  if (scope === undefined)
    throw invalid('erase needs a scope, as in erase({ scope: "user:ada" }).');
  return inTurn(context, async (commit) => {
    const cleared = await clearOutsideTraces(context, scope);
    const [outcome] = await commit([{ op: "eraseScope", scope }, ...cleared]);
    return { erased: outcome?.count ?? 0 };
  });
}

/** A scope's own traces go with it, but one of another scope may have used its memories. */
async function clearOutsideTraces(context: MemoryContext, scope: string): Promise<Change[]> {
  const filter = { scope, includeDeleted: true };
  const query = { filter, orderBy: "sequence", descending: false } as const;
  const affected = new Map<string, { trace: Entry; texts: string[] }>();
  for await (const memories of pages((page) => context.store.list({ ...query, ...page }))) {
    if (memories.length === 0) continue;
    const texts = new Map(memories.map((memory) => [memory.id, memory.content]));
    for (const trace of await listEntries(context, {
      kind: "Trace",
      usingAny: [...texts.keys()],
    })) {
      if (trace.scope === scope) continue;
      const found = affected.get(trace.id) ?? { trace, texts: [] };
      found.texts.push(...trace.memoryIds.flatMap((id) => texts.get(id) ?? []));
      affected.set(trace.id, found);
    }
  }
  return [...affected.values()].flatMap(({ trace, texts }) => clearTrace(trace, texts));
}
