// Ctrl-C, and requests to end.

import { runInNewContext } from "node:vm";
import { removeAllScratch } from "../scratch.js";
import { EXIT } from "./failure.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Ends the process by the signal, as a shell expects, and leaves no temporary file. */
function endBy(signal: NodeJS.Signals): void {
  removeAllScratch();
  process.removeAllListeners(signal).kill(process.pid, signal);
}

async function listening<Result>(
  listener: (signal: NodeJS.Signals) => void,
  work: () => Promise<Result>,
): Promise<Result> {
  for (const name of SIGNALS) process.on(name, listener);
  try {
    return await work();
  } finally {
    for (const name of SIGNALS) process.off(name, listener);
  }
}

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function withInterrupt<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  const { signal } = controller;
  try {
    return await listening(
      (name) => (signal.aborted ? endBy(name) : controller.abort()),
      () => work(signal),
    );
  } catch (error) {
    if (signal.aborted) process.exitCode = EXIT.interrupted;
    throw error;
  }
}

/** Runs `work`, which writes by way of temporary files. Ctrl-C removes them and ends the process. */
export function withCleanStop<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  return listening(endBy, async () => {
    try {
      // No listener runs while synchronous work does, but `vm` can break into it.
      return runInNewContext("work()", { work }, { breakOnSigint: true, displayErrors: false });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") endBy("SIGINT");
      throw error;
    }
  });
}

/** For a copy that only the engine can tidy up after: the first Ctrl-C lets it finish. */
export function toCompletion<Result>(work: () => Promise<Result>): Promise<Result> {
  return withInterrupt((signal) => {
    signal.onabort = () =>
      process.stderr.write(
        "Finishing the copy. Ctrl-C again stops it, and leaves a .partial file.\n",
      );
    return work();
  });
}
