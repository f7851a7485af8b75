// Finds memories by question, by vector, by filter and by id.

import { embedTexts } from "../embed/embedder.js";
import { checkBoolean, checkOptions, checkString, invalid, oneOf, optional } from "../options.js";
import { type RankedMemory, type RankRequest, rank } from "../recall/index.js";
import { collect } from "../store/paging.js";
import type { StoredMemory } from "../store/records.js";
import { afterWrites, fetchMemories, type MemoryContext } from "./context.js";
import { buildFilter, FILTER_OPTIONS } from "./filter.js";
import { isId } from "./ids.js";
import { embeddingOf, toMemory, toMemoryWithEmbedding } from "./shape.js";
import type { Memory, MemoryPage, RecallHit, SearchHit } from "./types.js";
import {
  checkCosine,
  checkName,
  checkNames,
  checkQuery,
  checkTopK,
  checkVector,
  pageLimit,
} from "./values.js";

export const RANK_OPTIONS = [
  "topK",
  "ranking",
  "embedding",
  "minSimilarity",
  "boostEntities",
  "touch",
  ...FILTER_OPTIONS,
] as const;
const RECALL_OPTIONS = [...RANK_OPTIONS, "includeEmbedding"] as const;
const SEARCH_OPTIONS = ["topK", "exact", ...FILTER_OPTIONS] as const;
const LIST_OPTIONS = [
  "limit",
  "cursor",
  "includeDeleted",
  "includeEmbedding",
  ...FILTER_OPTIONS,
] as const;

export const DEFAULT_TOP_K = 10;
const DEFAULT_PAGE = 100;

const checkRanking = oneOf(["hybrid", "classic"]);

/** A checked recall, before the handle's model is put to it. */
export type Question = Omit<RankRequest, "embed" | "model">;

/** Checks a query and the options that ranking takes. */
export function checkQuestion(
  context: MemoryContext,
  query: unknown,
  given: Partial<Record<(typeof RANK_OPTIONS)[number], unknown>>,
): Question {
  const filter = buildFilter(context, given);
  const touch = optional(given.touch, "touch", checkBoolean) ?? true;
  return {
    query: checkQuery(query),
    embedding: optional(given.embedding, "embedding", checkVector) ?? null,
    filter,
    boostEntities: optional(given.boostEntities, "boostEntities", checkNames),
    topK: optional(given.topK, "topK", checkTopK) ?? DEFAULT_TOP_K,
    ranking: optional(given.ranking, "ranking", checkRanking) ?? "hybrid",
    minSimilarity: optional(given.minSimilarity, "minSimilarity", checkCosine),
    now: filter.asOf ?? context.now(),
    touch: touch && filter.asOf === undefined && !context.readOnly,
  };
}

/** Whether a question has neither words nor a vector. */
export function isBlank({ query, embedding }: Question): boolean {
  return embedding === null && query.trim() === "";
}

/** Ranks memories for a question with the handle's present model. */
export function ask(context: MemoryContext, question: Question): Promise<RankedMemory[]> {
  const { embedder, callerModel } = context.handle.embedding;
  return rank(context.store, {
    ...question,
    embed: embedder && (async (texts) => (await embedTexts(embedder, texts, "query")).flat()),
    model: question.embedding || !embedder ? callerModel : embedder.model,
  });
}

/** Counts as accessed the hits that were kept from a recall made without `touch`. */
export function touchHits(
  context: MemoryContext,
  { touch, now }: Question,
  hits: StoredMemory[],
): StoredMemory[] {
  if (!touch || hits.length === 0) return hits;
  context.store.touch(
    hits.map((memory) => memory.id),
    now,
  );
  return hits.map((hit) => ({ ...hit, accessCount: hit.accessCount + 1, lastAccessed: now }));
}

/** See `LociDB.recall`. */
export function recall(
  context: MemoryContext,
  query: unknown,
  options: unknown,
): Promise<RecallHit[]> {
  const given = checkOptions(options, RECALL_OPTIONS, "recall");
  const question = checkQuestion(context, query, given);
  const includeEmbedding = optional(given.includeEmbedding, "includeEmbedding", checkBoolean);
  if (isBlank(question)) throw invalid("The query is empty. Ask something, or use list.");
  return afterWrites(context, async () => {
    const ranked = await ask(context, question);
    const hits = ranked.map((hit) => ({ ...hit, memory: toMemory(hit.memory) }));
    if (includeEmbedding) {
      const ids = hits.map((hit) => hit.memory.id);
      const stored = await fetchMemories(context, ids, true);
      for (const [index, hit] of hits.entries()) hit.memory.embedding = embeddingOf(stored[index]);
    }
    return hits;
  });
}

/** See `LociDB.search`. */
export function search(
  context: MemoryContext,
  vector: unknown,
  options: unknown,
): Promise<SearchHit[]> {
  const given = checkOptions(options, SEARCH_OPTIONS, "search");
  const query = {
    vector: checkVector(vector, "vector"),
    model: context.handle.embedding.callerModel,
    filter: buildFilter(context, given),
    topK: optional(given.topK, "topK", checkTopK) ?? DEFAULT_TOP_K,
    exact: optional(given.exact, "exact", checkBoolean),
  };
  return afterWrites(context, () => context.store.search(query));
}

/** See `LociDB.list`. */
export function list(context: MemoryContext, options: unknown): Promise<MemoryPage> {
  const given = checkOptions(options, LIST_OPTIONS, "list");
  const filter = buildFilter(context, given);
  filter.includeDeleted = optional(given.includeDeleted, "includeDeleted", checkBoolean);
  const includeVectors = optional(given.includeEmbedding, "includeEmbedding", checkBoolean);
  const query = { filter, orderBy: "timestamp", descending: true, includeVectors } as const;
  const wanted = {
    limit: pageLimit(given.limit, DEFAULT_PAGE),
    cursor: optional(given.cursor, "cursor", checkName),
  };
  return afterWrites(context, async () => {
    const { items, cursor } = await collect(async (page) => {
      const { items, cursor } = await context.store.list({ ...query, ...page });
      return { items: items.map(includeVectors ? toMemoryWithEmbedding : toMemory), cursor };
    }, wanted);
    return { memories: items, cursor };
  });
}

/** See `LociDB.get`. */
export async function get(
  context: MemoryContext,
  id: unknown,
  options: unknown,
): Promise<Memory | null> {
  const given = checkOptions(options, ["includeEmbedding"], "get");
  const includeVectors = optional(given.includeEmbedding, "includeEmbedding", checkBoolean);
  const text = checkString(id, "id");
  if (!isId(text)) return null;
  const [stored] = await afterWrites(context, () => fetchMemories(context, [text], includeVectors));
  if (!stored) return null;
  return includeVectors ? toMemoryWithEmbedding(stored) : toMemory(stored);
}
