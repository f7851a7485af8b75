// The memory tools that read.

import { z } from "zod";
import { LIMITS } from "../../memory/limits.js";
import type { LociDB } from "../../memory/locidb.js";
import { BUDGET, fits, mostThatFit, windowOf, withCursor } from "../budget.js";
import { defineTool, type ServerFacts, type Tool } from "../tool.js";
import {
  cursorIn,
  cursorOut,
  embedding,
  FILTER,
  limitIn,
  MEMORY,
  showMemory,
  texts,
} from "./fields.js";

const TOP_K = 10;
const TIMELINE = 20;
const CONTEXT_TOKENS = 1500;
/** One long memory may take this part of a reply, unless fewer were asked for. */
const SHARES = 4;

/** `loci_recall`. */
export function recallTool(db: LociDB, { readOnly }: ServerFacts): Tool {
  return defineTool({
    name: "loci_recall",
    title: "Recall memories",
    description:
      "Search long-term memory by meaning, keywords and dates; best first. Use it before answering anything that may rest on earlier sessions. The nearest memories come back even if none is relevant, so judge them. A memory marked truncated comes longer with topK 1.",
    effect: "read",
    input: {
      query: z.string().describe("A question or a topic, in plain words"),
      topK: z.int().min(1).max(LIMITS.topK).optional().describe(`Default ${TOP_K}`),
      ...FILTER,
      minSimilarity: z.number().min(-1).max(1).optional().describe("The least cosine"),
      ranking: z.enum(["hybrid", "classic"]).optional(),
      touch: z.boolean().optional().describe("Whether the hits count as used. Default true"),
      embedding,
      cursor: cursorIn,
    },
    output: {
      hits: z.array(
        z.object({ memory: z.object(MEMORY), similarity: z.number(), compositeScore: z.number() }),
      ),
      cursor: cursorOut,
    },
    async run({ query, cursor, topK, ...options }) {
      const { offset, tokens } = windowOf(cursor, topK);
      const limit = topK ?? TOP_K;
      const depth = Math.min(offset + limit, LIMITS.topK);
      // Counting the earlier pages as used again would reorder what is being paged through.
      const touch = offset === 0 && !readOnly && options.touch;
      const found = await db.recall(query, { ...options, touch, topK: depth });
      const hits = found.slice(offset).map(({ memory, similarity, compositeScore }) => ({
        memory: showMemory(memory, tokens / Math.min(limit, SHARES)),
        similarity,
        compositeScore,
      }));
      const mayHaveMore = found.length === depth && depth < LIMITS.topK;
      return mostThatFit(hits.length, tokens, (count) => {
        const next = count < hits.length || mayHaveMore ? offset + count : null;
        return withCursor({ report: { hits: hits.slice(0, count) }, next });
      });
    },
  });
}

/** `loci_context`. */
export function contextTool(db: LociDB, { readOnly }: ServerFacts): Tool {
  return defineTool({
    name: "loci_context",
    title: "Load context",
    description:
      "The user's profile, standing corrections and the memories that bear on a task, as one short text. Call it once at the start of a task. Without a query it gives the latest memories.",
    effect: "read",
    input: {
      query: z.string().optional().describe("The task at hand"),
      maxTokens: z
        .int()
        .min(1)
        .max(BUDGET.requested)
        .optional()
        .describe(`Default ${CONTEXT_TOKENS}`),
      ...FILTER,
    },
    output: { text: z.string(), memoryIds: texts.describe("In the order of their lines") },
    async run({ query = "", maxTokens, ...filter }) {
      const within = async (budget: number, touch: boolean): Promise<object> => {
        const { text, memories } = await db.context(query, { ...filter, maxTokens: budget, touch });
        return { text, memoryIds: memories.map((memory) => memory.id) };
      };
      const result = await within(maxTokens ?? CONTEXT_TOKENS, !readOnly);
      // `context` counts bytes, and hashes or keys take far more tokens to the byte than prose.
      const isTooDense = maxTokens === undefined && !fits(result, BUDGET.usual);
      return isTooDense ? within(CONTEXT_TOKENS / 2, false) : result;
    },
  });
}

/** `loci_timeline`. */
export function timelineTool(db: LociDB): Tool {
  return defineTool({
    name: "loci_timeline",
    title: "Show the timeline",
    description:
      "The latest memories in the order in which they happened, with those that were corrected or forgotten. Use it to see how something changed. The cursor leads further back.",
    effect: "read",
    input: {
      entity: z.string().optional().describe("Only memories with this exact tag"),
      scope: FILTER.scope,
      limit: limitIn(TIMELINE),
      cursor: cursorIn,
    },
    output: { memories: z.array(z.object(MEMORY)), cursor: cursorOut },
    async run({ entity, scope, limit, cursor }) {
      const { offset, tokens } = windowOf(cursor, limit);
      const size = limit ?? TIMELINE;
      const latest = await db.timeline({ entity, scope, limit: offset + size + 1 });
      const newestFirst = latest.reverse().slice(offset, offset + size);
      const shown = newestFirst.map((memory) =>
        showMemory(memory, tokens / Math.min(size, SHARES)),
      );
      return mostThatFit(shown.length, tokens, (count) => {
        const next = offset + count < latest.length ? offset + count : null;
        return withCursor({ report: { memories: shown.slice(0, count).reverse() }, next });
      });
    },
  });
}

/** `loci_health`. */
export function healthTool(db: LociDB, facts: ServerFacts): Tool {
  const figures = z.record(z.string(), z.number());
  return defineTool({
    name: "loci_health",
    title: "Check memory health",
    description:
      "Which database this server uses, how much it holds, and a score from 0 to 100 with what is missing.",
    effect: "read",
    input: { scope: FILTER.scope },
    output: {
      path: z.string().nullable(),
      scope: z.string().nullable().describe("The scope that the server is confined to"),
      readOnly: z.boolean(),
      overallScore: z.number(),
      dimensions: figures,
      stats: figures,
      gaps: texts,
      suggestions: texts,
    },
    async run({ scope }) {
      // Counting near-copies takes a search for each memory, which outlasts a client's patience.
      const { nearCopyCount: _, ...health } = await db.health({ scope, nearCopies: false });
      return { ...facts, ...health };
    },
  });
}
