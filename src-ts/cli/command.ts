// What a module needs to describe its commands without loading their code.

import { type Command, InvalidArgumentError } from "commander";

/** Adds a command, such as `get <id>`, whose help ends with examples (given without `loci`). */
export function addCommand(
  parent: Command,
  usage: string,
  description: string,
  ...examples: [string, ...string[]]
): Command {
  const title = examples.length === 1 ? "Example:" : "Examples:";
  const lines = examples.map((example) => `  loci ${example}`);
  return parent
    .command(usage)
    .description(description)
    .addHelpText("after", ["", title, ...lines].join("\n"));
}

/**
 * An action that loads its code when it runs:
 * `.action(lazy(async () => (await import("./read.js")).get))`.
 */
export function lazy<Args extends unknown[]>(
  load: () => Promise<(...args: Args) => void | Promise<void>>,
): (...args: Args) => Promise<void> {
  return async (...args) => (await load())(...args);
}

/** As `lazy`, for an action that writes by way of temporary files, which Ctrl-C must not leave. */
export function lazyWriter<Args extends unknown[]>(
  load: () => Promise<(...args: Args) => void | Promise<void>>,
): (...args: Args) => Promise<void> {
  return async (...args) => {
    const [action, { withCleanStop }] = await Promise.all([load(), import("./interrupt.js")]);
    return withCleanStop(() => action(...args));
  };
}

/** Parses an option's value as a finite number. */
export function numberValue(text: string): number {
  const value = Number(text);
  if (text.trim() === "" || !Number.isFinite(value)) {
    throw new InvalidArgumentError("Give a number, such as 0.5.");
  }
  return value;
}

/** Parses an option's value as a whole number, 0 or more. */
export function countValue(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("Give a whole number, 0 or more.");
  return Number(text);
}

/** Gathers the values of an option that may be repeated. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
