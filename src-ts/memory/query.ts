// Runs an MQL statement.

import { parse } from "../mql/parser.js";
import { planOf } from "../mql/plan.js";
import type { MemorizeStatement, RecallStatement } from "../mql/statement.js";
import type { RankedMemory } from "../recall/index.js";
import { dynamicImportance, standingOf } from "../recall/standing.js";
import { PAGE_SIZE, pagesOf } from "../store/paging.js";
import type { StoredMemory } from "../store/records.js";
import { afterWrites, fetchMemories, type MemoryContext, selectScope } from "./context.js";
import { ask, checkQuestion, type Question, touchHits } from "./find.js";
import { draftItem } from "./items.js";
import { LIMITS } from "./limits.js";
import { writeDraft } from "./memorize.js";
import { embeddingOf, roundHalfEven, toMemory } from "./shape.js";
import type { QueryRow } from "./types.js";
import { checkQuery } from "./values.js";

const UNSCORED_IMPORTANCE = 0.5;

type Test = (memory: StoredMemory) => boolean;

/** A memory with the values that its row may show besides its own. */
interface Match {
  memory: StoredMemory;
  importance: number;
  similarity: number | null;
  compositeScore: number | null;
}

/** See `LociDB.query`. */
export function query(context: MemoryContext, text: unknown): Promise<QueryRow[]> {
  const statement = parse(checkQuery(text, "The statement"));
  return statement.kind === "memorize" ? insert(context, statement) : select(context, statement);
}

async function insert(
  context: MemoryContext,
  { item, autoScore }: MemorizeStatement,
): Promise<QueryRow[]> {
  const fields = autoScore ? item : { importance: UNSCORED_IMPORTANCE, ...item };
  const memory = await writeDraft(context, draftItem(context, fields, context.now()));
  return [{ status: "memorized", node_id: memory.id, importance: memory.importance }];
}

async function select(context: MemoryContext, statement: RecallStatement): Promise<QueryRow[]> {
  const { similarTo, limit, asOf, columns } = statement;
  const question = checkQuestion(context, similarTo?.text ?? "", {
    topK: similarTo && limit > 0 ? limit : undefined,
    minSimilarity: similarTo && similarTo.threshold > 0 ? similarTo.threshold : undefined,
    asOf: asOf === null ? undefined : new Date(asOf),
  });
  const { filter, test } = planOf(statement, question.now);
  question.filter = { ...filter, scope: selectScope(context, filter.scope) };
  if (limit === 0) return [];

  return afterWrites(context, async () => {
    const matches = await (similarTo ? mostSimilar : newest)(context, question, test, limit);
    const wantsVectors = columns.some(({ field }) => field === "embedding");
    const ids = wantsVectors ? matches.map((match) => match.memory.id) : [];
    const withVectors = await fetchMemories(context, ids, true);
    return matches.map(({ memory, ...scores }, index) => {
      const values = { ...toMemory(memory), ...scores, embedding: embeddingOf(withVectors[index]) };
      return Object.fromEntries(columns.map(({ name, field }) => [name, values[field]]));
    });
  });
}

async function newest(
  { store }: MemoryContext,
  { filter }: Question,
  test: Test,
  limit: number,
): Promise<Match[]> {
  const listing = { filter, orderBy: "timestamp", descending: true } as const;
  const pageSize = Math.min(Math.max(limit, 100), PAGE_SIZE);
  const matches: Match[] = [];
  for await (const memories of pagesOf((page) => store.list({ ...listing, ...page }), pageSize)) {
    for (const memory of memories.filter(test)) {
      matches.push({
        memory,
        importance: memory.importance,
        similarity: null,
        compositeScore: null,
      });
      if (matches.length === limit) return matches;
    }
  }
  return matches;
}

async function mostSimilar(
  context: MemoryContext,
  question: Question,
  test: Test,
  limit: number,
): Promise<Match[]> {
  // A condition that the store cannot apply thins the hits, so ask for more until enough pass.
  let hits: RankedMemory[] = [];
  for (let topK = limit; ; topK = widen(topK)) {
    const ranked = await ask(context, { ...question, topK, touch: false });
    hits = ranked.filter((hit) => test(hit.memory)).slice(0, limit);
    if (hits.length === limit || ranked.length < topK) break;
  }
  const found = hits.map((hit) => hit.memory);
  const entities = question.filter.entities ?? [];
  return touchHits(context, question, found).map((memory, index) => ({
    memory,
    importance: roundHalfEven(dynamicImportance(standingOf(memory, entities, question.now)), 4),
    similarity: hits[index]?.similarity ?? null,
    compositeScore: hits[index]?.compositeScore ?? null,
  }));
}

function widen(topK: number): number {
  return topK < LIMITS.topK ? Math.min(topK * 10, LIMITS.topK) : topK * 4;
}
