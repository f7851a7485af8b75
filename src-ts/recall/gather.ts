// Asks the store for the candidates that a question calls for.

import type { CandidatePick } from "../store/candidates.js";
import type { MemoryStore } from "../store/memory-store.js";
import { lookupFor } from "./lookup.js";
import { Pool } from "./pool.js";
import { type Question, readQuestion } from "./question/index.js";
import { favouredEntities, type RankRequest } from "./request.js";

/** How many of the best to take by cosine and by BM25, and within an author or a period. */
const BROAD_PICK = 40;
const NARROW_PICK = 30;
/** Each narrowed pick is another search, so only the first authors and periods get one. */
const NARROW_PICKS = 2;
const NEIGHBOURS = 2;

/** Reads and embeds the question, and gathers a few hundred candidates in one call on the store. */
export async function gather(store: MemoryStore, request: RankRequest): Promise<Pool> {
  const question = await readQuestion(store, request);
  const vectors = await queryVectors(question, request);
  const entities = favouredEntities(request);
  const set = await store.candidates({
    filter: request.filter,
    vectors,
    model: request.model,
    terms: question.terms,
    picks: picksFor(question, request.topK, vectors.length > 0),
    neighbours: NEIGHBOURS,
    authors: question.authors.map((author) => author.name),
    entities: [...new Set(entities)],
    allowEstimates: vectors.length > 0 && request.minSimilarity === undefined,
  });
  const lookup = lookupFor(store, set, request.filter.scope);
  return new Pool(question, vectors, set, lookup, request.now, entities.length);
}

async function queryVectors(question: Question, request: RankRequest): Promise<Float32Array[]> {
  const { query, embedding, embed, minSimilarity } = request;
  if (embedding) return [embedding];
  if (!embed) return [];
  // A floor on the plain cosine needs the candidates to be the best by that cosine.
  const rephrased = minSimilarity === undefined ? question.rephrased : null;
  return embed(rephrased === null ? [query] : [rephrased, query]);
}

function picksFor(question: Question, topK: number, hasVector: boolean): CandidatePick[] {
  const broad = Math.max(BROAD_PICK, topK);
  const limit = Math.max(NARROW_PICK, topK);
  const picks: CandidatePick[] = [{ by: "keywords", limit: broad }];
  if (hasVector) picks.push({ by: "cosine", limit: broad });
  const by = hasVector ? "cosine" : "keywords";
  for (const { name } of question.authors.slice(0, NARROW_PICKS)) {
    picks.push({ by, limit, within: { author: name } });
    // "What did Ada say?" shares no word with its answers.
    if (!hasVector) picks.push({ by: "recency", limit, within: { author: name } });
  }
  const periods = question.periods.filter((period) => !period.earlier);
  for (const { from, before } of periods.slice(0, NARROW_PICKS)) {
    const within = { occurredFrom: from, occurredBefore: before };
    picks.push({ by, limit, within });
    if (!hasVector) picks.push({ by: "recency", limit, within });
  }
  return picks;
}
