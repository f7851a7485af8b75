import type { Blend, SearchHit, SearchQuery } from "../../queries.js";
import type { StoredMemory } from "../../records.js";
import type { Run } from "../database.js";
import { isAmong, type Sql, STORE, sql } from "../sql.js";
import { entityMatches, inScope, passes } from "./filter.js";
import { lookUpMemory, MEMORY_COLUMNS } from "./memories.js";
import {
  cosineWith,
  hasIndex,
  isAccepted,
  overVectors,
  proposals,
  servedScopes,
  vectorParameter,
} from "./nearest.js";

const DAY_MS = 86_400_000;

/** As `MemoryStore.search`. A blend can lift any memory, so it is always exact. */
export async function search(run: Run, query: SearchQuery): Promise<SearchHit[]> {
  const { vector, filter, topK, minSimilarity, blend, includeMemories } = query;
  const asked = vectorParameter(vector);
  const isIndexed = query.exact || blend ? sql`false` : hasIndex(vector, topK);
  const scopes = (condition: Sql): Sql => sql`(
    SELECT scope_id FROM ${STORE}.scopes s WHERE ${inScope("s", filter.scope)} AND ${condition}
    OFFSET 0) s`;
  const columns = sql`m.scope_id, m.sequence, m.entities, m.occurred_at, m.access_count,
    ${overVectors(sql`max(${cosineWith(asked)})`, filter.scope)} AS similarity`;
  const isServed = isAmong(sql`s.scope_id`, servedScopes(sql`proposed`, topK));
  const key = sql`m.scope_id = hit.scope_id AND m.sequence = hit.sequence`;
  const rows = await run<StoredMemory & { similarity: number }>(sql`
    WITH proposed AS MATERIALIZED (
      SELECT ${columns}
      FROM ${scopes(isIndexed)}, ${proposals(asked, filter, topK)} near,
        ${lookUpMemory(sql`m.scope_id = s.scope_id AND m.sequence = near`, filter.scope)}
      WHERE ${passes(filter)}
    ), scored AS (
      SELECT * FROM proposed s WHERE ${isServed}
      UNION ALL
      SELECT m.* FROM ${scopes(sql`NOT ${isServed}`)}, LATERAL (
        SELECT ${columns} FROM ${STORE}.memories m
        WHERE m.scope_id = s.scope_id AND m.vector_count > 0 AND ${passes(filter)} OFFSET 0
      ) m
    )
    SELECT ${includeMemories ? MEMORY_COLUMNS : sql`m.id`}, hit.similarity
    FROM (
      SELECT *, ${blend ? blended(blend) : sql`similarity`} AS score FROM scored m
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
