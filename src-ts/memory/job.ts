// What long calls have in common: progress, stopping, and leaving the event loop free.

import { LociError } from "../errors.js";
import { checkFunction, checkSignal, optional } from "../options.js";
import type { JobOptions } from "./inputs.js";
import type { Progress } from "./types.js";

export const JOB_OPTIONS = ["onProgress", "signal"] as const;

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
