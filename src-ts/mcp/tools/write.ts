// The memory tools that write.

import { z } from "zod";
import type { LociDB } from "../../memory/locidb.js";
import { defineTool, type Tool } from "../tool.js";
import { anyObject, embedding, MEMORY, memoryId, memoryType, showMemory, texts } from "./fields.js";

/** The caller has just written the text, and need not be sent all of it again. */
const RECEIPT_TOKENS = 600;

const DETAILS = {
  entities: texts.optional().describe("Tags: the people, projects and topics that it is about"),
  importance: z.number().min(0).max(1).optional(),
  author: z.string().optional().describe("Who said it"),
  thread: z.string().optional().describe("The conversation that it belongs to"),
  occurredAt: z.string().optional().describe("When it happened, as ISO time. Default now"),
  metadata: anyObject.optional(),
};

/** `loci_memorize`. */
export function memorizeTool(db: LociDB): Tool {
  return defineTool({
    name: "loci_memorize",
    title: "Remember something",
    description:
      "Keep one fact, decision or preference for later sessions. Write it to stand alone: names and dates, not 'it' or 'yesterday'. To change what is already kept, use loci_correct.",
    effect: "add",
    input: {
      content: z.string().describe("The text to remember"),
      scope: z.string().optional().describe("Such as project:atlas or user:ada. Default global"),
      type: memoryType.optional(),
      ...DETAILS,
      key: z.string().optional().describe("Your own id. Written again, it supersedes the old text"),
      resolve: memoryId.optional().describe("The id of a memory that this one supersedes"),
      relationships: z
        .array(z.strictObject({ targetEntity: z.string(), type: z.string().optional() }))
        .optional()
        .describe("Links to the newest memory with each tag"),
      autoLink: z.int().min(0).optional().describe("Memories sharing a tag to link to. Default 8"),
      embedding,
    },
    output: MEMORY,
    async run({ content, resolve, ...options }) {
      const old = resolve === undefined ? undefined : await db.resolveId(resolve);
      return showMemory(await db.memorize(content, { ...options, resolve: old }), RECEIPT_TOKENS);
    },
  });
}

/** `loci_correct`. */
export function correctTool(db: LociDB): Tool {
  return defineTool({
    name: "loci_correct",
    title: "Correct a memory",
    description:
      "Replace a memory that is wrong or out of date. The new one takes its scope and tags; the old one is no longer recalled, and stays in the timeline.",
    effect: "change",
    input: {
      id: memoryId,
      content: z.string().describe("The whole statement, put right"),
      ...DETAILS,
    },
    output: MEMORY,
    async run({ id, content, ...options }) {
      return showMemory(await db.correct(await db.resolveId(id), content, options), RECEIPT_TOKENS);
    },
  });
}

/** `loci_forget`. */
export function forgetTool(db: LociDB): Tool {
  return defineTool({
    name: "loci_forget",
    title: "Forget a memory",
    description:
      "Stop recalling a memory. With hard it is erased for good: do that only when the user asks, or for a secret.",
    effect: "change",
    input: { id: memoryId, hard: z.boolean().optional() },
    output: { id: z.string(), erased: z.boolean() },
    async run({ id: start, hard = false }) {
      const id = await db.resolveId(start);
      await db.forget(id, { hard });
      return { id, erased: hard };
    },
  });
}
