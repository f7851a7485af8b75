// What the modules behind `LociDB` share, and how they reach the store in order and in scope.

import type { Embedder } from "../embed/embedder.js";
import { LociError } from "../errors.js";
import { describe, invalid, optional } from "../options.js";
import type { Change, Outcome } from "../store/changes.js";
import type { MemoryStore } from "../store/memory-store.js";
import { inPages } from "../store/paging.js";
import type { StoredMemory } from "../store/records.js";
import type { CallOrder } from "./call-order.js";
import { memoryNotFound } from "./ids.js";
import { checkName } from "./values.js";

/** Where vectors come from. It never changes: `reembed` puts another in its place. */
export interface Embedding {
  readonly embedder: Embedder | null;
  /** The model that a caller's own vectors are taken to be from. */
  readonly callerModel: string | null;
}

/** The state that a handle shares with its scoped views. */
export interface Handle {
  embedding: Embedding;
  readonly order: CallOrder;
  callsInFlight: number;
  /** Set by `close`, which waits for the calls in flight. */
  onIdle?: () => void;
  closing: Promise<void> | null;
}

/** The first argument of every function behind a method of `LociDB`. */
export interface MemoryContext {
  readonly store: MemoryStore;
  readonly handle: Handle;
  /** The clock, in milliseconds. */
  readonly now: () => number;
  /** The scope that a view is confined to, or null for the whole database. */
  readonly scope: string | null;
  readonly readOnly: boolean;
}

/** Runs a read once the writes made before it have reached the store. */
export function afterWrites<Result>(
  context: MemoryContext,
  work: () => Promise<Result>,
): Promise<Result> {
  return context.handle.order.read(context.scope, work);
}

/** Writes changes atomically and ends the turn. `model` names what made their vectors. */
export type Commit = (changes: Iterable<Change>, model?: string | null) => Promise<Outcome[]>;

/**
 * Runs a write in its turn: after the writes made before it, and with the later ones held back
 * until it commits or settles. Call it before the first `await`, and never inside another turn.
 */
export function inTurn<Result>(
  context: MemoryContext,
  work: (commit: Commit) => Promise<Result>,
): Promise<Result> {
  requireWritable(context);
  return context.handle.order.write(context.scope, (endTurn) =>
    work((changes, model = null) => {
      const { store } = context;
      const settings = { now: context.now(), model };
      const outcomes = Array.isArray(changes)
        ? store.write(changes, settings)
        : (store.writeLazily?.(changes, settings) ?? store.write([...changes], settings));
      endTurn();
      return outcomes;
    }),
  );
}

/** Marks work that starts now and is awaited later, so that an early failure is not "unhandled". */
export function started<Result>(work: Promise<Result>): Promise<Result> {
  work.catch(() => {});
  return work;
}

/** Refuses a write on a read-only handle, before any work is spent on it. */
export function requireWritable(context: MemoryContext): void {
  if (context.readOnly) {
    throw new LociError("READ_ONLY", "The database was opened read-only. Open it again to write.");
  }
}

/** Refuses, on a scoped view, a call that concerns the whole database. */
export function requireWholeDatabase(context: MemoryContext, call: string): void {
  if (context.scope !== null) {
    throw new LociError(
      "UNSUPPORTED",
      `${call} concerns the whole database, so a scoped view lacks it. Use the handle from open.`,
    );
  }
}

/** The scope that a `scope` option selects: a view's own, and never another. Undefined is all. */
export function selectScope(context: MemoryContext, option: unknown): string | undefined {
  const scope = optional(option, "scope", checkName);
  if (context.scope === null) return scope;
  if (scope !== undefined && scope !== context.scope) {
    throw invalid(
      `This view is confined to the scope ${describe(context.scope)}, so it cannot use ${describe(scope)}.`,
    );
  }
  return context.scope;
}

/** The memories with these well-formed ids. One that is missing or out of scope gives null. */
export async function fetchMemories(
  context: MemoryContext,
  ids: readonly string[],
  includeVectors = false,
): Promise<(StoredMemory | null)[]> {
  const options = { scope: context.scope ?? undefined, includeVectors };
  const memories: (StoredMemory | null)[] = [];
  for (const page of inPages(ids)) memories.push(...(await context.store.get(page, options)));
  return memories;
}

/** As `fetchMemories`, but one that is missing is `MEMORY_NOT_FOUND`. */
export async function requireMemories(
  context: MemoryContext,
  ids: readonly string[],
): Promise<StoredMemory[]> {
  const memories = await fetchMemories(context, ids);
  const missing = memories.indexOf(null);
  if (missing >= 0) throw memoryNotFound(ids[missing] as string);
  return memories as StoredMemory[];
}

/** As `requireMemories`, for one. */
export async function requireMemory(context: MemoryContext, id: string): Promise<StoredMemory> {
  return (await requireMemories(context, [id]))[0] as StoredMemory;
}
