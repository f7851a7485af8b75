// Pairs each memory with the similar ones before it in its scope.
//
// In a small scope it is compared with each of them. In a large one it asks the HNSW index, then
// asks for more if the answer was crowded with matches that it cannot use, and only then scans.

import type { Page, SimilarPair, SimilarPairsQuery } from "../../queries.js";
import type { Run } from "../database.js";
import { join, raw, type Sql, STORE, sql } from "../sql.js";
import { inScope, passes } from "./filter.js";
import { lookUpMemory } from "./memories.js";
import { cosineWith, SURPLUS } from "./nearest.js";
import { type Placed, paging } from "./paging.js";

/** How many neighbours to ask an index for, each time. */
const WIDTHS = [40, 400];

/** As `MemoryStore.similarPairs`. */
export async function similarPairs(run: Run, query: SimilarPairsQuery): Promise<Page<SimilarPair>> {
  const { filter, neighbours = null } = query;
  const page = paging(query, ["m.sequence"]);
  const { items, cursor } = page.pageOf(
    await run<Placed<{ pairs: SimilarPair[] }>>(sql`
      SELECT place, (
        SELECT coalesce(json_agg(json_build_object(
          'laterId', ${STORE}.hex(later.id), 'earlierId', ${STORE}.hex(near.id),
          'similarity', similarity
        ) ORDER BY similarity DESC, near.sequence), '[]')
        FROM (
          SELECT id, earlier.sequence, max(similarity) AS similarity
          FROM ${STORE}.vectors own, LATERAL (${matches(query)}) earlier
          WHERE own.scope_id = later.scope_id AND own.sequence = later.sequence
            AND ${inScope("own", filter.scope)}
          GROUP BY id, earlier.sequence
          ORDER BY similarity DESC, earlier.sequence LIMIT ${neighbours}::bigint
        ) near
      ) AS pairs
      FROM (
        SELECT m.scope_id, m.sequence, m.id, ${page.place}, (
          SELECT indexed_dimensions > 0 FROM ${STORE}.scopes s
          WHERE s.scope_id = m.scope_id AND ${inScope("s", filter.scope)}
        ) AS is_indexed
        FROM ${STORE}.memories m
        WHERE ${passes(filter)} AND ${page.isAfterCursor} ${page.orderAndLimit}
      ) later
      ORDER BY later.sequence`),
  );
  return { items: items.flatMap(({ pairs }) => pairs), cursor };
}

/** Rows among which are the best matches for the vector `own`, of the memory `later`. */
function matches({ filter, minSimilarity, neighbours }: SimilarPairsQuery): Sql {
  const similarity = cosineWith(sql`own.embedding`);
  const vectors = sql`
    ${STORE}.vectors v WHERE v.scope_id = later.scope_id AND ${inScope("v", filter.scope)}`;
  const key = sql`m.scope_id = later.scope_id AND m.sequence = alike.sequence`;
  const best = (scored: Sql): Sql => sql`
    SELECT m.id, alike.* FROM (
      SELECT sequence, max(similarity) AS similarity FROM ${scored} scored
      WHERE sequence < later.sequence AND similarity >= ${minSimilarity}
      GROUP BY sequence ORDER BY similarity DESC, sequence OFFSET 0
    ) alike, ${lookUpMemory(key, filter.scope)}
    WHERE ${passes(filter)}
    ORDER BY alike.similarity DESC, alike.sequence LIMIT ${neighbours ?? null}::bigint`;

  const steps: Sql[] = [];
  const found: Sql[] = [];
  let isUnanswered = sql`true`;
  for (const width of WIDTHS) {
    const [proposed, kept] = [raw(`proposed_${width}`), raw(`kept_${width}`)];
    steps.push(sql`
      ${proposed} AS MATERIALIZED (
        SELECT near AS sequence,
          (SELECT max(${similarity}) FROM ${vectors} AND v.sequence = near) AS similarity
        FROM ${STORE}.nearest(later.scope_id, own.embedding, ${width}) near
        WHERE later.is_indexed AND ${isUnanswered}
      ), ${kept} AS MATERIALIZED (${best(proposed)})`);
    found.push(sql`SELECT * FROM ${kept}`);
    // An answer serves if it reaches well past the threshold, or holds as many as are wanted.
    isUnanswered = sql`${isUnanswered} AND NOT (
      SELECT count(*) FILTER (WHERE similarity >= ${minSimilarity}) * ${SURPLUS} < count(*)
        OR (SELECT count(*) >= ${neighbours ?? null}::bigint FROM ${kept}) IS TRUE
      FROM ${proposed})`;
  }
  const everyEarlier = sql`(
    SELECT v.sequence, ${similarity} AS similarity FROM ${vectors} AND v.sequence < later.sequence
    OFFSET 0)`;
  return sql`
    WITH ${join(steps, ", ")}
    ${join(found, " UNION ALL ")}
    UNION ALL SELECT * FROM (${best(everyEarlier)}) scanned WHERE ${isUnanswered}`;
}
