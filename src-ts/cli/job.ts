import type { JobOptions } from "../memory/inputs.js";
import { withInterrupt } from "./interrupt.js";
import { withProgress } from "./progress.js";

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
