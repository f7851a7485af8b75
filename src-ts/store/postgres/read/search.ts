import type {
  Blend,
  Page,
  SearchHit,
  SearchQuery,
  SimilarPair,
  SimilarPairsQuery,
} from "../../queries.js";
import type { StoredMemory } from "../../records.js";
import type { Run } from "../database.js";
import { type Sql, STORE, sql } from "../sql.js";
import { entityMatches, inScope, passes } from "./filter.js";
import { lookUpMemory, MEMORY_COLUMNS } from "./memories.js";
import { cosine, isAccepted, Nearest } from "./nearest.js";
import { type Placed, paging } from "./paging.js";

const DAY_MS = 86_400_000;

/** As `MemoryStore.search`. A blend can lift any memory, so it is always exact. */
export async function search(run: Run, query: SearchQuery): Promise<SearchHit[]> {
  const { vector, filter, topK, minSimilarity, blend, includeMemories } = query;
  const nearest = new Nearest(vector, filter, topK, query.exact || blend !== undefined);
  const key = sql`m.scope_id = hit.scope_id AND m.sequence = hit.sequence`;
  const rows = await run<StoredMemory & { similarity: number }>(sql`
    WITH scored AS MATERIALIZED (${nearest.scored()})
    SELECT ${includeMemories ? MEMORY_COLUMNS : sql`m.id`}, hit.similarity
    FROM (
      SELECT *, ${blend ? blended(blend) : sql`similarity`} AS score FROM (${nearest.best(topK)}) m
      WHERE similarity >= ${minSimilarity ?? -1}
      ORDER BY score DESC, sequence LIMIT ${topK}
    ) hit, ${lookUpMemory(key, filter.scope)}
    WHERE ${isAccepted(query.model, vector)}
    ORDER BY hit.score DESC, hit.sequence`);
  return rows.map(({ similarity, ...memory }) => ({
    id: memory.id,
    similarity,
    ...(includeMemories && { memory }),
  }));
}

function blended(blend: Blend): Sql {
  const days = sql`greatest(${blend.now}::float8 - m.occurred_at, 0) / ${DAY_MS}`;
  // The server's exp() fails where it would underflow.
  const recency = sql`exp(greatest(-${blend.decayPerDay}::float8 * ${days}, -600))`;
  const share = sql`${entityMatches(blend.entities)}::float8 / ${blend.entities.length || 1}`;
  const usage = sql`least(m.access_count / ${blend.usageSaturation}::float8, 1)`;
  return sql`${blend.similarity} * m.similarity + ${blend.recency} * ${recency}
    + ${blend.entity} * (${share}) + ${blend.usage} * ${usage}`;
}

/** As `MemoryStore.similarPairs`. Each memory is compared with every earlier one of its scope. */
export async function similarPairs(run: Run, query: SimilarPairsQuery): Promise<Page<SimilarPair>> {
  const { filter, minSimilarity, neighbours = null } = query;
  const page = paging(query, ["m.sequence"]);
  const key = sql`m.scope_id = later.scope_id AND m.sequence = earlier.sequence`;
  const { items, cursor } = page.pageOf(
    await run<Placed<{ pairs: SimilarPair[] }>>(sql`
      SELECT place, (
        SELECT coalesce(json_agg(json_build_object(
          'laterId', ${STORE}.hex(later.id), 'earlierId', ${STORE}.hex(near.id),
          'similarity', similarity
        ) ORDER BY similarity DESC, near.sequence), '[]')
        FROM (SELECT m.id, m.sequence, similarity FROM (
          SELECT other.sequence, max(similarity) AS similarity
          FROM ${STORE}.vectors own, LATERAL (
            SELECT v.sequence, ${cosine(sql`v.embedding`, sql`own.embedding`)} AS similarity
            FROM ${STORE}.vectors v
            WHERE v.scope_id = later.scope_id AND v.sequence < later.sequence
              AND ${inScope("v", filter.scope)}
            OFFSET 0
          ) other
          WHERE own.scope_id = later.scope_id AND own.sequence = later.sequence
            AND ${inScope("own", filter.scope)} AND similarity >= ${minSimilarity}
          GROUP BY other.sequence
        ) earlier, ${lookUpMemory(key, filter.scope)}
        WHERE ${passes(filter)}
        ORDER BY similarity DESC, m.sequence LIMIT ${neighbours}::bigint) near
      ) AS pairs
      FROM (
        SELECT m.scope_id, m.sequence, m.id, ${page.place} FROM ${STORE}.memories m
        WHERE ${passes(filter)} AND ${page.isAfterCursor} ${page.orderAndLimit}
      ) later
      ORDER BY later.sequence`),
  );
  return { items: items.flatMap(({ pairs }) => pairs), cursor };
}
