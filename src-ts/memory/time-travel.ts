// The store as it was, and how it changed.

import { checkOptions, optional } from "../options.js";
import { collect } from "../store/paging.js";
import { checkTime } from "../time.js";
import { afterWrites, type MemoryContext, selectScope } from "./context.js";
import { listMemories } from "./listing.js";
import { toMemory } from "./shape.js";
import type { Memory, MemoryDiff } from "./types.js";
import { checkName, pageLimit } from "./values.js";

const DEFAULT_TIMELINE = 100;

async function heldAt({ store }: MemoryContext, asOf: number, scope?: string): Promise<Memory[]> {
  const query = { filter: { scope, asOf }, orderBy: "timestamp", descending: true } as const;
  const { items } = await collect(async (page) => {
    const { items, cursor } = await store.list({ ...query, ...page });
    return { items: items.map(toMemory), cursor };
  });
  return items;
}

/** See `LociDB.snapshot`. */
export async function snapshot(
  context: MemoryContext,
  asOf: unknown,
  options: unknown,
): Promise<Memory[]> {
  const time = checkTime(asOf, "asOf");
  const scope = selectScope(context, checkOptions(options, ["scope"], "snapshot").scope);
  return afterWrites(context, () => heldAt(context, time, scope));
}

/** See `LociDB.timeline`. */
export async function timeline(context: MemoryContext, options: unknown): Promise<Memory[]> {
  const given = checkOptions(options, ["entity", "scope", "limit"], "timeline");
  const entity = optional(given.entity, "entity", checkName);
  const filter = {
    scope: selectScope(context, given.scope),
    entities: entity === undefined ? undefined : [entity],
    includeDeleted: true,
  };
  const limit = pageLimit(given.limit, DEFAULT_TIMELINE);
  const newest = await afterWrites(context, () =>
    listMemories(context, { filter, orderBy: "occurredAt", descending: true, limit }),
  );
  return newest.reverse().map(toMemory);
}

/** See `LociDB.diff`. */
export async function diff(
  context: MemoryContext,
  t1: unknown,
  t2: unknown,
  options: unknown,
): Promise<MemoryDiff> {
  const [first, second] = [checkTime(t1, "t1"), checkTime(t2, "t2")];
  const scope = selectScope(context, checkOptions(options, ["scope"], "diff").scope);
  const [before, after] = await afterWrites(context, () =>
    Promise.all([heldAt(context, first, scope), heldAt(context, second, scope)]),
  );
  return {
    added: without(after, before),
    removed: without(before, after),
    t1Count: before.length,
    t2Count: after.length,
  };
}

function without(memories: Memory[], others: Memory[]): Memory[] {
  const ids = new Set(others.map((memory) => memory.id));
  return memories.filter((memory) => !ids.has(memory.id));
}
