import type { Facet, Summary, SummaryQuery } from "../../queries.js";
import { type Run, runOne } from "../database.js";
import { join, type Sql, STORE, sql } from "../sql.js";
import { passes } from "./filter.js";
import { linkIsWithin } from "./records.js";

const FACET_VALUES: Record<Facet, Sql> = {
  scope: sql`SELECT m.scope`,
  entity: sql`SELECT DISTINCT unnest(m.entities)`,
  type: sql`SELECT m.type`,
  author: sql`SELECT m.author`,
  thread: sql`SELECT m.thread`,
};

/** As `MemoryStore.summarize`. */
export function summarize(run: Run, query: SummaryQuery): Promise<Summary> {
  const { filter, facets = [], countLinks, bucketMs } = query;
  const facetCounts = facets.map(
    (facet) => sql`${facet}::text, (
      SELECT coalesce(json_agg(counted ORDER BY value), '[]') FROM (
        SELECT value, count(*) FROM passing m, LATERAL (${FACET_VALUES[facet]}) facet (value)
        WHERE value IS NOT NULL GROUP BY value
      ) counted)`,
  );
  const linkCount = countLinks
    ? sql`(SELECT count(*) FROM ${STORE}.links l WHERE ${linkIsWithin(filter)})`
    : sql`0`;
  return runOne<Summary>(
    run,
    sql`
      WITH passing AS NOT MATERIALIZED (SELECT * FROM ${STORE}.memories m WHERE ${passes(filter)})
      SELECT count(*), coalesce(avg(importance), 0) AS "meanImportance",
        coalesce(avg(occurred_at), 0) AS "meanOccurredAt",
        json_build_object(${join(facetCounts, ", ")}) AS facets, ${linkCount} AS "linkCount",
        ${bucketMs === undefined ? sql`'[]'::json` : buckets(bucketMs)} AS buckets
      FROM passing`,
  );
}

function buckets(bucketMs: number): Sql {
  const width = sql`${bucketMs}::bigint`;
  // Twice, because the remainder of a time before 1970 is negative.
  const start = sql`occurred_at - (occurred_at % ${width} + ${width}) % ${width}`;
  return sql`(
    SELECT coalesce(json_agg(bucket ORDER BY start), '[]')
    FROM (SELECT ${start} AS start, count(*) FROM passing GROUP BY 1) bucket)`;
}
