// The parts of schemas that several tools have.

import { z } from "zod";
import type { Filter } from "../../memory/inputs.js";
import type { Memory } from "../../memory/types.js";
import { MEMORY_TYPES } from "../../store/memory-types.js";
import { clip } from "../budget.js";

/** An object of any fields. */
export const anyObject = z.record(z.string(), z.unknown());
export const texts = z.array(z.string());
export const memoryType = z.enum(MEMORY_TYPES);
export const memoryId = z.string().describe("A memory's id, or its first digits");
export const embedding = z
  .array(z.number())
  .optional()
  .describe("Your own vector. Usually omitted");

export const cursorIn = z.string().optional().describe("From the reply before, for the next page");
export const cursorOut = z.string().nullable().describe("Null on the last page");
export const truncated = z.boolean().optional().describe("Long values were cut to fit");

/** How many results a caller wants. */
export const limitIn = (fallback: number) =>
  z.int().min(1).max(100).optional().describe(`Default ${fallback}`);

/** The options of a filter. */
export const FILTER = {
  scope: z.string().optional().describe("Only this scope. By default, all"),
  entities: texts.optional().describe("Only memories with one of these exact tags"),
  type: memoryType.optional(),
  author: z.string().optional(),
  thread: z.string().optional(),
  minImportance: z.number().min(0).max(1).optional(),
  timeWindowDays: z.number().min(0).optional().describe("Only the last so many days"),
  after: z.string().optional().describe("Happened at or after this ISO time"),
  before: z.string().optional().describe("Happened before this ISO time"),
  asOf: z.string().optional().describe("As memory stood at this ISO time"),
  where: (anyObject as z.ZodType<Filter["where"]>)
    .optional()
    .describe("Metadata fields: a value, or {in, ne, gt, gte, lt, lte}"),
};

/** A memory in a result. */
export const MEMORY = {
  id: z.string(),
  content: z.string(),
  scope: z.string(),
  type: z.string(),
  entities: texts,
  importance: z.number(),
  occurredAt: z.string(),
  author: z.string().optional(),
  thread: z.string().optional(),
  key: z.string().optional(),
  metadata: anyObject.optional(),
  deletedAt: z.string().optional().describe("When it was forgotten or corrected"),
  truncated,
};

/** A memory as a model is shown it: without the fields that are empty, and within `tokens`. */
export function showMemory(memory: Memory, tokens: number): object {
  const { id, content, scope, type, entities, importance, author, thread, key, metadata } = memory;
  const [occurredAt, deletedAt] = [memory.occurredAt, memory.deletedAt].map((t) =>
    t?.toISOString(),
  );
  const always = { id, content, scope, type, entities, importance, occurredAt };
  const present = Object.entries({ author, thread, key, metadata, deletedAt }).filter(
    ([, it]) => it,
  );
  return clip({ ...always, ...Object.fromEntries(present) }, tokens);
}
