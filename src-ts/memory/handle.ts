// The life of a handle: calls are admitted until it is closed, and closing waits for them.

import { LociError } from "../errors.js";
import type { CheckReport } from "../store/memory-store.js";
import {
  afterWrites,
  type MemoryContext,
  requireWholeDatabase,
  requireWritable,
} from "./context.js";
import { checkPath } from "./open.js";

/** Refuses a handle that is closed or closing. */
export function requireOpen({ handle }: MemoryContext): void {
  if (handle.closing) throw new LociError("CLOSED", "The database is closed. Open it again.");
}

/** Runs one public call. Whatever it throws becomes a rejection, and `close` waits for it. */
export async function admit<Result>(
  context: MemoryContext,
  call: (context: MemoryContext) => Promise<Result>,
): Promise<Result> {
  requireOpen(context);
  const { handle } = context;
  handle.callsInFlight++;
  try {
    return await call(context);
  } finally {
    if (--handle.callsInFlight === 0) handle.onIdle?.();
  }
}

/** See `LociDB.close`. */
export async function close({ handle, store, scope }: MemoryContext): Promise<void> {
  if (scope !== null) return;
  if (handle.closing) return handle.closing.catch(() => {});
  const idle = new Promise<void>((resolve) => {
    if (handle.callsInFlight === 0) resolve();
    else handle.onIdle = resolve;
  });
  handle.closing = idle.then(() => store.close());
  return handle.closing;
}

/** See `LociDB.check`. */
export function check(context: MemoryContext): Promise<CheckReport> {
  requireWholeDatabase(context, "check");
  return afterWrites(context, () => context.store.check());
}

/** See `LociDB.backup`. It waits like a write, so that it never leaves out an earlier one. */
export function backup(context: MemoryContext, path: unknown): Promise<void> {
  requireWholeDatabase(context, "backup");
  const target = checkPath(path, "The backup's path");
  return inOrder(context, () => context.store.backup(target));
}

/** See `LociDB.vacuum`. */
export function vacuum(context: MemoryContext): Promise<void> {
  requireWholeDatabase(context, "vacuum");
  requireWritable(context);
  return inOrder(context, () => context.store.vacuum());
}

function inOrder({ handle }: MemoryContext, storeCall: () => Promise<void>): Promise<void> {
  return handle.order.write(null, (endTurn) => {
    const done = storeCall();
    endTurn();
    return done;
  });
}
