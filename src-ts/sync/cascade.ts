// An erasure that arrives must also reach what this side made from the memory since the last sync:
// its own summaries and traces, which the side that erased it never saw.

import { fetchMemories, inTurn, type MemoryContext } from "../memory/context.js";
import { eraseMemory } from "../memory/erasure/index.js";
import { clearTrace, quotes } from "../memory/erasure/traces.js";
import { SUMMARIZES } from "../memory/summaries/summary.js";
import type { StoredMemory } from "../store/records.js";
import { type Inventory, shapeOf } from "./inventory.js";

/**
 * Erases, as a hard `forget` does, each doomed memory that something surviving was made from.
 * Returns whether there was one, since the inventory is then out of date.
 */
export async function eraseWithDependents(
  context: MemoryContext,
  side: Inventory,
  isDoomed: (id: string) => boolean,
): Promise<boolean> {
  const doomed = [...side.memories.values()].filter(({ id }) => isDoomed(id));
  if (doomed.length === 0) return false;
  const summarized = new Set<string>();
  for (const [source, label, target] of [...side.edges.values()].map(shapeOf)) {
    if (label === SUMMARIZES && !isDoomed(source)) summarized.add(target);
  }
  const entries = [...side.entries.values()];
  const traces = entries.filter(({ id, kind }) => kind === "Trace" && !isDoomed(id));
  const hasDependents = ({ id, scope, content }: StoredMemory): boolean =>
    summarized.has(id) ||
    traces.some(
      (trace) =>
        (trace.memoryIds.includes(id) || (trace.scope === scope && quotes(trace, content))) &&
        clearTrace(trace, [content]).length > 0,
    );
  const sources = new Set(doomed.filter(hasDependents));
  if (sources.size === 0) return false;

  // The other side has already rewritten the doomed summaries and traces, so they go first and
  // plainly, and the rest go from the highest level down.
  const plain = [...doomed.filter((memory) => !sources.has(memory)), ...entries];
  const removals = plain.filter(({ id }) => isDoomed(id));
  await inTurn(context, (commit) =>
    commit(removals.map(({ id }) => ({ op: "erase", of: "node", id }))),
  );
  for (const { id } of [...sources].sort((x, y) => y.summaryLevel - x.summaryLevel)) {
    await inTurn(context, async (commit) => {
      const [memory] = await fetchMemories(context, [id]);
      if (memory) await eraseMemory(context, commit, id);
    });
  }
  return true;
}
