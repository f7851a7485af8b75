// Everything that reaches the terminal. Stored text goes through `oneLine` or `multiline` first.

import picocolors from "picocolors";

function wantsColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return stream.isTTY === true && TERM !== "dumb";
}

/** Styles for standard output; they do nothing in a pipe or under `NO_COLOR`. */
export const colors = picocolors.createColors(wantsColor(process.stdout));

/** The same for standard error. */
export const errorColors = picocolors.createColors(wantsColor(process.stderr));

// Control characters but tab and newline, and those that break lines or reorder what follows.
const UNSAFE = /(?![\t\n])[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

function spellOut(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text that a terminal cannot take for a command. Lines after the first get `indent`. */
export function multiline(text: string, indent = ""): string {
  return text.replaceAll("\r\n", "\n").replace(UNSAFE, spellOut).replaceAll("\n", `\n${indent}`);
}

/** Safe text on one line, cut with `…` after `maxLength` code points. */
export function oneLine(text: string, maxLength = Number.POSITIVE_INFINITY): string {
  const flat = text.replace(/[\t\r\n]+/g, " ");
  const points = flat.length > maxLength ? Array.from(flat.slice(0, 2 * maxLength + 2)) : [];
  return multiline(points.length > maxLength ? `${points.slice(0, maxLength).join("")}…` : flat);
}

/** "1 memory", "1,200 memories". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? one : many}`;
}

/** "512 KiB", "4.2 MiB". */
export function byteSize(bytes: number): string {
  const mebibytes = bytes / 2 ** 20;
  if (mebibytes < 1) return `${Math.ceil(bytes / 1024)} KiB`;
  return mebibytes < 1024 ? `${mebibytes.toFixed(1)} MiB` : `${(mebibytes / 1024).toFixed(2)} GiB`;
}

/** Prints lines of a result to standard output, as they are. */
export function print(lines: string | readonly string[]): void {
  process.stdout.write(`${typeof lines === "string" ? lines : lines.join("\n")}\n`);
}

/** Prints a value as JSON. What JSON would leave raw but a terminal obeys is escaped too. */
export function printJson(value: unknown): void {
  const plain = (_key: string, item: unknown): unknown =>
    item instanceof Float32Array ? Array.from(item) : item;
  print(JSON.stringify(value ?? null, plain, 2).replace(UNSAFE, spellOut));
}

/** Prints a result: as JSON under `--json`, or else the lines that `describe` gives for people. */
export function report<Result>(
  options: { json?: boolean },
  result: Result,
  describe: (result: Result) => string | readonly string[],
): void {
  if (options.json) printJson(result);
  else print(describe(result));
}

/** Prints a warning to standard error. */
export function warn(message: string): void {
  process.stderr.write(`${errorColors.yellow("warning:")} ${multiline(message)}\n`);
}
