// Makes two copies of a database equal. It reads both, works out their union, and writes to each
// what it lacks. It needs no record of earlier syncs, so one that was cut short is just run again.

import { LociError } from "../errors.js";
import {
  afterWrites,
  fetchMemories,
  inTurn,
  type MemoryContext,
  requireWholeDatabase,
  requireWritable,
} from "../memory/context.js";
import { checkLocation, openContext } from "../memory/open.js";
import { checkBoolean, checkOptions, optional } from "../options.js";
import type { Change } from "../store/changes.js";
import { isPostgresUrl } from "../store/open.js";
import { eraseWithDependents } from "./cascade.js";
import { settleConflicts } from "./conflicts.js";
import { type Inventory, readInventory } from "./inventory.js";
import { planFor } from "./plan.js";
import { mergeTwins } from "./twins.js";
import type { SyncReport } from "./types.js";
import { Union } from "./union.js";

/** A side takes this many changes in one transaction, which bounds the vectors in memory. */
const BATCH = 20_000;

/** See `LociDB.sync`. `other` is an open database's context, or where to open one. */
export async function sync(
  context: MemoryContext,
  other: { context: MemoryContext } | { location: unknown },
  options: unknown,
): Promise<SyncReport> {
  const given = checkOptions(options, ["dryRun"], "sync");
  const dryRun = optional(given.dryRun, "dryRun", checkBoolean) ?? false;
  requireFit(context, dryRun);
  if ("context" in other) return syncOpen(context, other.context, dryRun);

  const location = checkLocation(other.location, "The other database");
  // A mistyped path must not become a new database. A server has to be set up on purpose anyway.
  const create = isPostgresUrl(location);
  const opened = await openContext(location, { embedder: null, create, readOnly: dryRun });
  try {
    return await syncOpen(context, { ...opened, now: context.now }, dryRun);
  } finally {
    await opened.store.close();
  }
}

function requireFit(context: MemoryContext, dryRun: boolean): void {
  requireWholeDatabase(context, "sync");
  if (!dryRun) requireWritable(context);
}

async function syncOpen(
  local: MemoryContext,
  other: MemoryContext,
  dryRun: boolean,
): Promise<SyncReport> {
  requireFit(other, dryRun);
  const model = await sharedModel(local, other);
  const before: Inventory[] = [];
  for (;;) {
    const [a, b] = await Promise.all([readInventory(local.store), readInventory(other.store)]);
    const union = new Union(a, b);
    const successors = mergeTwins(union, a, b);
    union.sweep();
    const isMerged = (id: string): boolean => successors.has(id);
    const conflicts = settleConflicts(union, [a, b], new Set(successors.values()), local.now());
    const isDoomed = (id: string): boolean => union.tombstones.has(id) && !isMerged(id);
    if (before.length === 0) before.push(a, b);
    if (
      !dryRun &&
      ((await eraseWithDependents(local, a, isDoomed)) ||
        (await eraseWithDependents(other, b, isDoomed)))
    ) {
      continue;
    }

    const [toLocal, toOther] = [planFor(a, b, union, isMerged), planFor(b, a, union, isMerged)];
    if (!dryRun) {
      await apply(toLocal.changes, a, local, other, model);
      await apply(toOther.changes, b, other, local, model);
    }
    // The report counts from the start, and so includes the erasures of earlier rounds.
    const [firstA = a, firstB = b] = before;
    const localCounts = (firstA === a ? toLocal : planFor(firstA, firstB, union, isMerged)).counts;
    const otherCounts = (firstB === b ? toOther : planFor(firstB, firstA, union, isMerged)).counts;
    const changed = [localCounts, otherCounts].some((counts) =>
      Object.values(counts).some(Boolean),
    );
    return { dryRun, changed, local: localCounts, other: otherCounts, conflicts };
  }
}

/** Waits for each side's earlier writes, and makes sure that their vectors can be mixed. */
async function sharedModel(local: MemoryContext, other: MemoryContext): Promise<string | null> {
  const infoOf = (context: MemoryContext) => afterWrites(context, () => context.store.info());
  const [a, b] = await Promise.all([infoOf(local), infoOf(other)]);
  const differ = (x: unknown, y: unknown): boolean => x !== null && y !== null && x !== y;
  if (differ(a.model, b.model) || differ(a.dimensions, b.dimensions)) {
    const [ours, theirs] = [a, b].map(
      (side) => `${side.model ?? "an unnamed model"} (${side.dimensions} dimensions)`,
    );
    throw new LociError(
      "MODEL_MISMATCH",
      `One database's vectors are from ${ours} and the other's from ${theirs}. Run reembed on one, and sync again.`,
    );
  }
  return a.model ?? b.model;
}

async function apply(
  changes: readonly Change[],
  seen: Inventory,
  target: MemoryContext,
  source: MemoryContext,
  model: string | null,
): Promise<void> {
  for (let start = 0; start < changes.length; start += BATCH) {
    const batch = await withVectors(changes.slice(start, start + BATCH), source);
    await inTurn(target, async (commit) => {
      // What someone changed since it was read is newer than anything planned, and stays.
      const ids = batch.flatMap((change) =>
        change.op === "update" && change.version ? change.id : [],
      );
      const held = await fetchMemories(target, ids);
      const stale = new Set(
        ids.filter((id, at) => held[at]?.version !== seen.memories.get(id)?.version),
      );
      await commit(
        batch.filter((change) => change.op !== "update" || !stale.has(change.id)),
        model,
      );
    });
  }
}

async function withVectors(changes: Change[], source: MemoryContext): Promise<Change[]> {
  const idOf = (change: Change): string | undefined =>
    change.op === "add" ? change.memory.id : change.op === "setVectors" ? change.id : undefined;
  const memories = await fetchMemories(
    source,
    changes.flatMap((change) => idOf(change) ?? []),
    true,
  );
  let next = 0;
  return changes.map((change): Change => {
    const id = idOf(change);
    if (id === undefined) return change;
    const memory = memories[next++];
    // It was erased since it was read, and must not arrive.
    if (!memory) return { op: "erase", of: "node", id };
    return Object.assign({}, change, { vectors: memory.vectors ?? [] });
  });
}
