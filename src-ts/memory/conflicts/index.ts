// Conflicts are looked for among the similar pairs that the vector index gives, and only reported.

import { checkOptions, optional } from "../../options.js";
import { pagesOf } from "../../store/paging.js";
import type { SimilarPair, SimilarPairsQuery } from "../../store/queries.js";
import type { StoredMemory } from "../../store/records.js";
import { formatDay } from "../../time.js";
import { afterWrites, fetchMemories, type MemoryContext, selectScope } from "../context.js";
import type { JobOptions } from "../inputs.js";
import { checkJob, JOB_OPTIONS, Pacer, throwIfAborted } from "../job.js";
import { oldestFirst, roundHalfEven, toMemory } from "../shape.js";
import type { Conflict, ConflictPage } from "../types.js";
import { checkCosine, checkName, pageLimit } from "../values.js";
import { changedValue, type Token, tokenize } from "./values.js";
import { opposedWording, type Wording, wordingOf } from "./wording.js";

const CRITERIA = ["scope", "similarityThreshold", "neighbours"] as const;
const DEFAULT_THRESHOLD = 0.85;
const DEFAULT_PAGE = 1000;

// Texts from one template are all alike, and would otherwise make a pair with every other.
const DEFAULT_NEIGHBOURS = 32;
const CHANGED_VALUES_PER_MEMORY = 3;

/** How many memories one store call searches for, while other calls wait behind it. */
const SCAN_STEP = 250;

/** A memory with its text prepared for comparing. */
interface Statement {
  memory: StoredMemory;
  wording: Wording;
  tokens: Token[];
  /** How many earlier memories it has been found to differ from in a value. */
  changedValues: number;
}

interface Finding {
  newer: StoredMemory;
  older: StoredMemory;
  similarity: number;
  reason: string;
}

function checkCriteria(
  context: MemoryContext,
  given: Partial<Record<(typeof CRITERIA)[number], unknown>>,
): SimilarPairsQuery {
  const threshold = optional(given.similarityThreshold, "similarityThreshold", checkCosine);
  return {
    filter: { scope: selectScope(context, given.scope) },
    minSimilarity: threshold ?? DEFAULT_THRESHOLD,
    neighbours: pageLimit(given.neighbours, DEFAULT_NEIGHBOURS, "neighbours"),
  };
}

/** Every similar pair, a page at a time, with progress in memories examined. */
export async function* scanPairs(
  { store }: MemoryContext,
  query: SimilarPairsQuery,
  { onProgress, signal }: JobOptions,
): AsyncGenerator<SimilarPair[]> {
  throwIfAborted(signal);
  const total = onProgress ? (await store.summarize({ filter: query.filter })).count : 0;
  let done = 0;
  for await (const pairs of pagesOf(
    (page) => store.similarPairs({ ...query, ...page }),
    SCAN_STEP,
  )) {
    yield pairs;
    done += SCAN_STEP;
    if (done < total) onProgress?.({ done, total });
    throwIfAborted(signal);
  }
  onProgress?.({ done: total, total });
}

/** See `LociDB.checkConflicts`. */
export function checkConflicts(context: MemoryContext, options: unknown): Promise<Conflict[]> {
  const given = checkOptions(options, [...CRITERIA, ...JOB_OPTIONS], "checkConflicts");
  const query = checkCriteria(context, given);
  const job = checkJob(given);
  return afterWrites(context, async () => {
    const findings: Finding[][] = [];
    for await (const pairs of scanPairs(context, query, job)) {
      findings.push(await judge(context, pairs));
    }
    return report(findings.flat());
  });
}

/** See `LociDB.listConflicts`. */
export function listConflicts(context: MemoryContext, options: unknown): Promise<ConflictPage> {
  const given = checkOptions(options, [...CRITERIA, "limit", "cursor"], "listConflicts");
  const query = {
    ...checkCriteria(context, given),
    limit: pageLimit(given.limit, DEFAULT_PAGE),
    cursor: optional(given.cursor, "cursor", checkName),
  };
  return afterWrites(context, async () => {
    const { items, cursor } = await context.store.similarPairs(query);
    return { conflicts: await report(await judge(context, items)), cursor };
  });
}

async function judge(context: MemoryContext, pairs: SimilarPair[]): Promise<Finding[]> {
  const ids = new Set(pairs.flatMap((pair) => [pair.laterId, pair.earlierId]));
  const pacer = new Pacer();
  const statements = new Map<string, Statement>();
  for (const memory of await fetchMemories(context, [...ids])) {
    if (!memory || memory.deletedAt !== null) continue;
    // Summaries of different days differ in their dates by design.
    const tokens = memory.summaryLevel === 0 ? tokenize(memory.content) : [];
    const wording = wordingOf(memory.content);
    statements.set(memory.id, { memory, wording, tokens, changedValues: 0 });
    if (pacer.due) await pacer.pause();
  }

  const findings: Finding[] = [];
  for (const { laterId, earlierId, similarity } of pairs) {
    const [later, earlier] = [statements.get(laterId), statements.get(earlierId)];
    if (!later || !earlier) continue;
    const wasImported = oldestFirst(later.memory, earlier.memory) < 0;
    const [newer, older] = wasImported ? [earlier, later] : [later, earlier];
    let reason = opposedWording(newer.wording, older.wording);
    if (!reason && later.changedValues < CHANGED_VALUES_PER_MEMORY) {
      reason = changedValue(newer.tokens, older.tokens);
      if (reason) later.changedValues++;
    }
    if (reason) findings.push({ newer: newer.memory, older: older.memory, similarity, reason });
    if (pacer.due) await pacer.pause();
  }
  return findings;
}

async function report(findings: Finding[]): Promise<Conflict[]> {
  findings.sort((a, b) => oldestFirst(b.newer, a.newer) || oldestFirst(b.older, a.older));
  const pacer = new Pacer();
  const conflicts: Conflict[] = [];
  for (const { newer, older, similarity, reason } of findings) {
    conflicts.push({
      nodeA: toMemory(newer),
      nodeB: toMemory(older),
      similarity: roundHalfEven(similarity, 4),
      reason,
      suggestedResolution:
        `The newer memory (from ${formatDay(newer.timestamp)}) probably replaces the older one ` +
        `(from ${formatDay(older.timestamp)}). If so, use correct or forget on the older one.`,
    });
    if (pacer.due) await pacer.pause();
  }
  return conflicts;
}
