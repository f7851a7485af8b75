import { CommanderError } from "commander";
import { LociError } from "../errors.js";
import { errorColors, multiline } from "./terminal.js";

/** Exit statuses. An action that has printed its own verdict sets `process.exitCode` to one. */
export const EXIT = { failure: 1, usage: 2, interrupted: 130 } as const;

/** The command was called wrongly, and exits 2. So does a `LociError` of `INVALID_ARGUMENT`. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

function exitStatus(error: unknown): number {
  if (error instanceof UsageError) return EXIT.usage;
  return error instanceof LociError && error.code === "INVALID_ARGUMENT"
    ? EXIT.usage
    : EXIT.failure;
}

/** Prints an error to standard error, with its stack under `LOCI_DEBUG`, and sets the status. */
export function reportFailure(error: unknown): void {
  if (error instanceof CommanderError) {
    // Commander has printed its own message, or the help that was asked for.
    process.exitCode = error.exitCode === 0 ? 0 : EXIT.usage;
    return;
  }
  const message = error instanceof Error ? error.message : String(error);
  const code = error instanceof LociError ? errorColors.dim(` [${error.code}]`) : "";
  process.stderr.write(`${errorColors.red("loci:")} ${multiline(message)}${code}\n`);
  if (process.env.LOCI_DEBUG) console.error(error);
  process.exitCode ??= exitStatus(error);
}
