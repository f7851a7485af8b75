// What long calls have in common: progress, stopping, and leaving the event loop free.

import { LociError } from "../errors.js";
import { checkFunction, checkSignal, optional } from "../options.js";
import type { Page } from "../store/queries.js";
import type { JobOptions } from "./inputs.js";
import type { Progress } from "./types.js";

export const JOB_OPTIONS = ["onProgress", "signal"] as const;

/** How many records to ask a store for at once, so that converting them holds nothing up. */
export const PAGE_SIZE = 1000;

const SLICE_MS = 4;

/** Checks the two options of a long call. */
export function checkJob(options: { onProgress?: unknown; signal?: unknown }): JobOptions {
  return {
    onProgress: optional(options.onProgress, "onProgress", checkFunction<(p: Progress) => void>),
    signal: optional(options.signal, "signal", checkSignal),
  };
}

/** A call that its signal stopped, in the form that Node's own functions use. */
class AbortError extends Error {
  override readonly name = "AbortError";
  readonly code = "ABORT_ERR";
}

/** Throws if the caller has asked to stop. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError("The call was aborted.", { cause: signal.reason });
}

/** The failure of a call that commits batch by batch, saying how far it got. */
export function stoppedAfter(error: unknown, committed: number, progress: string): Error {
  const reason = (error instanceof Error ? error.message : String(error)).replace(/\.?$/, ".");
  if (error instanceof AbortError) {
    const aborted = new AbortError(`${reason} ${progress}`, { cause: error.cause });
    return Object.assign(aborted, { committed });
  }
  if (error instanceof LociError) {
    const cause = error.cause ?? error;
    return new LociError(error.code, `${reason} ${progress}`, { cause, committed });
  }
  const message = `The caller's iterable or callback threw: ${reason} ${progress}`;
  return new LociError("IO", message, { cause: error, committed });
}

/** Tells a long loop when to let the event loop run: `if (pacer.due) await pacer.pause()`. */
export class Pacer {
  #since = performance.now();

  get due(): boolean {
    return performance.now() - this.#since >= SLICE_MS;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#since = performance.now();
  }
}

export { pagesOf as pages } from "../store/copy.js";

/** The first `limit` items of a listing, or all of them, fetched a page at a time. */
export async function collect<Item>(
  fetchPage: (page: { limit: number; cursor?: string }) => Promise<Page<Item>>,
  { limit = Number.POSITIVE_INFINITY, cursor }: { limit?: number; cursor?: string } = {},
): Promise<Page<Item>> {
  const items: Item[] = [];
  let next = cursor;
  do {
    const page = await fetchPage({
      limit: Math.min(limit - items.length, PAGE_SIZE),
      cursor: next,
    });
    for (const item of page.items) items.push(item);
    next = page.cursor ?? undefined;
  } while (next !== undefined && items.length < limit);
  return { items, cursor: next ?? null };
}

/** Cuts a list into pages. */
export function* inPages<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += PAGE_SIZE) {
    yield items.slice(start, start + PAGE_SIZE);
  }
}
