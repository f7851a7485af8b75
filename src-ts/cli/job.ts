// Long calls: progress on standard error, and Ctrl-C.

import type { JobOptions } from "../memory/inputs.js";
import { EXIT } from "./failure.js";
import { withProgress } from "./progress.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function withInterrupt<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const stopListening = (): void => {
    for (const name of SIGNALS) process.off(name, interrupt);
  };
  const interrupt = (): void => {
    stopListening();
    controller.abort();
  };
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (controller.signal.aborted) process.exitCode = EXIT.interrupted;
    throw error;
  } finally {
    stopListening();
  }
}

/** Runs a long call of the API with a progress bar, and lets Ctrl-C stop it cleanly. */
export function withJob<Result>(
  label: string,
  work: (job: JobOptions) => Promise<Result>,
): Promise<Result> {
  return withInterrupt((signal) =>
    withProgress((progress) =>
      work({ signal, onProgress: ({ done, total }) => progress(label)(done, total) }),
    ),
  );
}
