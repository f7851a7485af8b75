import { LociError } from "../errors.js";
import type { MemoryStore } from "../store/memory-store.js";
import { favouredEntities, type RankRequest, type ScoredMemory } from "./request.js";
import {
  DECAY_PER_DAY,
  dynamicImportance,
  STANDING_WEIGHTS,
  standingOf,
  USAGE_SATURATION,
} from "./standing.js";

const COSINE_SHARE = 0.6;
const STANDING_SHARE = 0.4;

/** Ranks every memory that passes the filter by `0.6 × cosine + 0.4 × dynamic importance`. */
export async function rankClassic(
  store: MemoryStore,
  request: RankRequest,
): Promise<ScoredMemory[]> {
  const { model, filter, topK, minSimilarity, now } = request;
  const vector = request.embedding ?? (await request.embed?.([request.query]))?.[0];
  if (!vector) {
    throw new LociError(
      "INVALID_ARGUMENT",
      'Classic ranking needs a vector and there is no embedder. Pass `embedding`, or use ranking "hybrid".',
    );
  }
  const entities = favouredEntities(request);
  const weights = {
    recency: STANDING_SHARE * STANDING_WEIGHTS.recency,
    entity: STANDING_SHARE * STANDING_WEIGHTS.entity,
    usage: STANDING_SHARE * STANDING_WEIGHTS.usage,
  };
  const hits = await store.search({
    vector,
    model,
    filter,
    topK,
    ...(minSimilarity === undefined ? {} : { minSimilarity }),
    includeMemories: true,
    blend: {
      ...weights,
      similarity: COSINE_SHARE,
      decayPerDay: DECAY_PER_DAY,
      usageSaturation: USAGE_SATURATION,
      now,
      entities,
    },
  });
  return hits.flatMap(({ memory, similarity }) => {
    if (!memory) return [];
    const standing = standingOf(memory, entities, now);
    return {
      memory,
      similarity,
      compositeScore: COSINE_SHARE * similarity + STANDING_SHARE * dynamicImportance(standing),
      signals: {
        meaning: COSINE_SHARE * similarity,
        recency: weights.recency * standing.recency,
        entity: weights.entity * standing.entity,
        usage: weights.usage * standing.usage,
      },
    };
  });
}
