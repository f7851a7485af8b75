// liel's manners: results and failures are JSON text, structured parameters are strings that hold
// JSON, an empty string is "not given", and a limit is clamped.

import { z } from "zod";
import { LociError } from "../../errors.js";
import { parseExactJson } from "../../graph/exact-json.js";
import { BUDGET, type Page, type Window } from "../budget.js";
import { Refusal } from "../graph/refusal.js";
import { toExactJson } from "../json.js";
import {
  type Arguments,
  argumentCheck,
  type Description,
  failure,
  listingOf,
  type Tool,
  textResult,
} from "../tool.js";

/** A string parameter that may be left out. */
export const text = (description: string) => z.string().optional().describe(description);

/** Ours, for a report that liel would send whole however large it is. */
export const overflowCursor = z
  .int()
  .optional()
  .describe("The next_cursor of a report that was cut");

/** One of liel's tools. `fallbackCode` is for a failure that has no code of its own. */
export function defineLielTool<Input extends z.ZodRawShape>(
  tool: Description<Input> & { fallbackCode?: string; run(args: Arguments<Input>): object },
): Tool {
  const check = argumentCheck(tool);
  return {
    effect: tool.effect,
    listing: listingOf(tool),
    async call(args) {
      try {
        return textResult(toExactJson(tool.run(check(args))));
      } catch (error) {
        const code = error instanceof Refusal ? error.lielCode : tool.fallbackCode;
        return failure(code ?? codeOf(error), error);
      }
    },
  };
}

function codeOf(error: unknown): string {
  const code = error instanceof LociError ? error.code : undefined;
  if (code === "NODE_NOT_FOUND") return "node_not_found";
  return code === "INVALID_ARGUMENT" ? "usage_error" : "error";
}

/** The value in a parameter's JSON, or undefined if the parameter is blank. */
export function parseParameter(json: string | undefined, name: string): unknown {
  if (!json?.trim()) return undefined;
  try {
    return parseExactJson(json);
  } catch (error) {
    throw new Refusal("invalid_json", `${name} is not valid JSON: ${(error as Error).message}`);
  }
}

/** The nearest value within the bounds. */
export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

/** The window at a cursor, which is larger for a caller who has given a limit. */
export function lielWindow(cursor = 0, requested?: unknown): Window {
  const tokens = requested === undefined ? BUDGET.textOnly : BUDGET.requested;
  return { offset: Math.max(cursor, 0), tokens };
}

/** A report as liel gives it, with a `next_cursor` only if it had to be cut. */
export function withOverflow<Report extends object>({ report, next }: Page<Report>): object {
  return next === null ? report : { ...report, next_cursor: next };
}
