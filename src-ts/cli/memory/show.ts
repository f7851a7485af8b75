// How a memory looks in a terminal.

import type { Memory } from "../../memory/types.js";
import { formatSecond } from "../../time.js";
import { colors, oneLine } from "../terminal.js";

export const NO_MEMORIES = "No memories found.";

/** `[3f2a9c41]`, which any command takes for the whole id. */
export function shortId(id: string): string {
  return colors.yellow(`[${id.slice(0, 8)}]`);
}

/** `YYYY-MM-DD HH:MM`, in UTC. */
export function minute(time: Date): string {
  return colors.dim(formatSecond(time.getTime()).slice(0, -3));
}

/** The id and the start of the text, on one line. */
export function brief(memory: Memory, maxLength: number): string {
  const mark = memory.deletedAt ? ` ${colors.red("[deleted]")}` : "";
  return `${shortId(memory.id)}${mark} ${oneLine(memory.content, maxLength)}`;
}

/** Names and values in two columns. What is null or empty is left out. */
export function fieldLines(fields: Record<string, string | number | null>): string[] {
  const shown = Object.entries(fields).filter(([, value]) => value !== null && value !== "");
  const width = Math.max(...shown.map(([name]) => name.length)) + 2;
  return shown.map(
    ([name, value]) => colors.dim(`${name}:`.padEnd(width)) + oneLine(String(value)),
  );
}
