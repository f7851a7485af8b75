// Gathers what hybrid ranking weighs, in one statement. The figures are over all that passes the
// filter, so it reads each of those rows once, without their text or vectors.

import {
  type CandidatePick,
  type CandidateQuery,
  type CandidateSet,
  COSINE_SAMPLE,
} from "../../candidates.js";
import { type Run, runOne } from "../database.js";
import { all, join, raw, type Sql, STORE, sql } from "../sql.js";
import { entityMatches, isWithin, passes } from "./filter.js";
import { bestCosine, isAccepted, Nearest, vectorParameter } from "./nearest.js";

const [K1, B] = [1.2, 0.75];

interface Row {
  id: string;
  occurredAt: number;
  importance: number;
  accessCount: number;
  length: number;
  author: number;
  entityMatches: number;
  /** The `sequence` of its thread's first memory. */
  thread: number | null;
  position: number;
  cosines: (number | null)[];
  counts: number[] | null;
}

interface Gathered extends Pick<CandidateSet, "total" | "meanLength"> {
  holders: number[];
  cosineMean: number | null;
  cosineDeviation: number | null;
  rows: Row[] | null;
  threads: { thread: number; size: number; holders: number[] }[] | null;
}

/** As `MemoryStore.candidates`. */
export async function gatherCandidates(run: Run, query: CandidateQuery): Promise<CandidateSet> {
  return toColumns(await runOne<Gathered>(run, statement(query)), query);
}

// `(x IN (…)) IS TRUE` is always a probe of a hash table. A plain IN may become a nested loop.
function statement(query: CandidateQuery): Sql {
  const { filter, terms, vectors, neighbours } = query;
  const [first] = vectors;
  const cosinePicks = query.picks.filter(({ by }) => by === "cosine");
  const most = Math.max(...cosinePicks.map(({ limit }) => limit));
  const nearest = first && cosinePicks.length > 0 ? new Nearest(first, filter, most) : null;
  const picks = query.picks.map((each) => sql`(${pick(each, terms, nearest)})`);
  const cosines = vectors.map((vector) => bestCosine(vectorParameter(vector), filter.scope));
  const counts = terms.map((term) => sql`coalesce((m.terms -> ${term}::text)::integer, 0)`);
  const holders = array(
    terms.map((_, index) => sql`count(*) FILTER (WHERE counts[${raw(index + 1)}] > 0)`),
    "bigint",
  );
  return sql`
    WITH passing AS MATERIALIZED (
      SELECT scope_id, sequence, id, thread, author, entities, occurred_at, importance,
        access_count, word_count, vector_count,
        CASE WHEN m.terms ?| ${terms}::text[] THEN ${array(counts, "integer")} END AS counts
      FROM ${STORE}.memories m WHERE ${passes(filter)}
    ), figures AS MATERIALIZED (
      SELECT count(*) AS total, coalesce(avg(word_count), 0)::float8 AS mean_length,
        count(*) FILTER (WHERE vector_count > 0) AS with_vector, ${holders} AS holders
      FROM passing
    ), ${nearest ? sql`scored AS MATERIALIZED (${nearest.scored()}),` : sql``}
    picked AS MATERIALIZED (
      ${join([sql`SELECT 0::bigint AS sequence WHERE false`, ...picks], " UNION ALL ")}
    ), members AS MATERIALIZED (
      SELECT m.*, first_value(sequence) OVER thread AS thread_start,
        row_number() OVER thread - 1 AS position,
        count(*) FILTER (WHERE sequence IN (SELECT sequence FROM picked)) OVER (
          thread ROWS BETWEEN ${neighbours} PRECEDING AND ${neighbours} FOLLOWING) > 0 AS is_near
      FROM passing m
      WHERE ((scope_id, thread) IN (
        SELECT scope_id, thread FROM passing
        WHERE thread IS NOT NULL AND (sequence IN (SELECT sequence FROM picked)) IS TRUE
      )) IS TRUE
      WINDOW thread AS (PARTITION BY scope_id, thread ORDER BY sequence)
    ), chosen AS (
      SELECT * FROM members WHERE is_near
      UNION ALL
      SELECT *, NULL, 0, true FROM passing
      WHERE thread IS NULL AND (sequence IN (SELECT sequence FROM picked)) IS TRUE
    )
    SELECT total, mean_length AS "meanLength", to_json(holders) AS holders, spread.*, (
      SELECT json_agg(candidate) FROM (
        SELECT ${STORE}.hex(id) AS id, occurred_at AS "occurredAt", importance,
          access_count AS "accessCount", word_count AS length,
          coalesce(array_position(${query.authors}::text[], author), 0) - 1 AS author,
          ${entityMatches(query.entities)} AS "entityMatches", thread_start AS thread, position,
          ${array(cosines, "float8")} AS cosines, counts
        FROM chosen m ORDER BY sequence
      ) candidate
    ) AS rows, (
      SELECT json_agg(whole) FROM (
        SELECT thread_start AS thread, count(*) AS size, ${holders} AS holders
        FROM members GROUP BY thread_start
      ) whole
    ) AS threads
    FROM figures, (${spread(cosines[0])}) spread
    WHERE ${all(...vectors.map((vector) => isAccepted(query.model, vector)))}`;
}

function pick(
  { by, limit, within = {} }: CandidatePick,
  terms: string[],
  near: Nearest | null,
): Sql {
  const best = (rows: Sql, score: Sql): Sql =>
    sql`SELECT sequence FROM ${rows} ORDER BY ${score} DESC, sequence LIMIT ${limit}`;
  if (by === "recency") return best(sql`passing m WHERE ${isWithin(within)}`, sql`occurred_at`);
  if (by === "keywords" && terms.length > 0) {
    return best(sql`passing m WHERE counts IS NOT NULL AND ${isWithin(within)}`, bm25(terms));
  }
  if (by === "cosine" && near) return best(sql`(${near.best(limit, within)}) m`, sql`similarity`);
  return sql`SELECT 0 WHERE false`;
}

function bm25(terms: string[]): Sql {
  const length = sql`coalesce(word_count / (SELECT nullif(mean_length, 0) FROM figures), 0)`;
  const damping = sql`${K1}::float8 * (${1 - B}::float8 + ${B}::float8 * ${length})`;
  const scores = terms.map((_, index) => {
    const [count, holders] = [raw(`counts[${index + 1}]`), raw(`holders[${index + 1}]::float8`)];
    const idf = sql`(SELECT ln(1 + (total - ${holders} + 0.5) / (${holders} + 0.5)) FROM figures)`;
    return sql`CASE WHEN ${count} = 0 THEN 0 ELSE ${idf} * ${count} / (${count} + ${damping}) END`;
  });
  return join(scores, " + ");
}

/** The mean and deviation of the cosine over the sample that `CandidateSet` defines. */
function spread(cosine: Sql = sql`NULL::float8`): Sql {
  return sql`
    SELECT avg(cosine) AS "cosineMean", stddev_pop(cosine) AS "cosineDeviation" FROM (
      SELECT ${cosine} AS cosine FROM (
        SELECT scope_id, sequence, row_number() OVER (ORDER BY sequence) - 1 AS place
        FROM passing WHERE vector_count > 0
      ) m
      WHERE (place IN (
        SELECT step * with_vector / ${COSINE_SAMPLE}
        FROM figures, generate_series(0, ${COSINE_SAMPLE - 1}) step
      )) IS TRUE
      OFFSET 0
    ) sample`;
}

function array(items: Sql[], type: string): Sql {
  return sql`ARRAY[${join(items, ", ")}]::${raw(type)}[]`;
}

function toColumns(gathered: Gathered, { terms }: CandidateQuery): CandidateSet {
  const rows = gathered.rows ?? [];
  const starts = [...new Set(rows.flatMap(({ thread }) => thread ?? []))];
  const numbers = new Map<number | null, number>(starts.map((start, index) => [start, index]));
  const threads = (gathered.threads ?? []).sort(
    (one, other) => Number(numbers.get(one.thread)) - Number(numbers.get(other.thread)),
  );
  const noCounts = terms.map(() => 0);
  return {
    total: gathered.total,
    meanLength: gathered.meanLength,
    termHolders: Uint32Array.from(gathered.holders),
    cosineMean: gathered.cosineMean ?? 0,
    cosineDeviation: gathered.cosineDeviation ?? 0,
    rows: {
      count: rows.length,
      ids: rows.map((row) => row.id).join(""),
      occurredAt: Float64Array.from(rows, (row) => row.occurredAt),
      importance: Float64Array.from(rows, (row) => row.importance),
      accessCount: Uint32Array.from(rows, (row) => row.accessCount),
      length: Uint32Array.from(rows, (row) => row.length),
      author: Int32Array.from(rows, (row) => row.author),
      entityMatches: Uint32Array.from(rows, (row) => row.entityMatches),
      thread: Int32Array.from(rows, (row) => numbers.get(row.thread) ?? -1),
      position: Uint32Array.from(rows, (row) => row.position),
      cosines: Float32Array.from(
        rows.flatMap((row) => row.cosines),
        (cosine) => cosine ?? Number.NaN,
      ),
      termCounts: Uint8Array.from(rows.flatMap((row) => row.counts ?? noCounts)),
    },
    threads: {
      size: Uint32Array.from(threads, (thread) => thread.size),
      termHolders: Uint32Array.from(threads.flatMap((thread) => thread.holders)),
    },
  };
}
