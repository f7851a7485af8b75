// Gathers what hybrid ranking weighs, in one statement. The figures are over all that passes the
// filter, so `passing` reads each of those rows once, without its text, and the rest reads that.

import {
  type CandidatePick,
  type CandidateQuery,
  type CandidateSet,
  COSINE_SAMPLE,
} from "../../candidates.js";
import { type Run, runOne } from "../database.js";
import { all, isAmong, join, raw, type Sql, STORE, sql } from "../sql.js";
import { entityMatches, inScope, isWithin, passes } from "./filter.js";
import {
  cosineWith,
  hasIndex,
  isAccepted,
  overVectors,
  proposals,
  servedScopes,
  vectorParameter,
} from "./nearest.js";

const [K1, B] = [1.2, 0.75];

/** The candidates, in the order of writing. With none, each column is null. */
interface Columns {
  ids: string | null;
  sequences: number[] | null;
  occurredAt: number[] | null;
  importance: number[] | null;
  accessCount: number[] | null;
  length: number[] | null;
  author: number[] | null;
  entityMatches: number[] | null;
  cosines: ((number | null)[] | null)[] | null;
  counts: (number[] | null)[] | null;
}

interface Thread {
  size: number;
  holders: number[];
  /** Its candidates, some of them more than once. */
  sequences: number[];
  positions: number[];
}

interface Gathered extends Columns, Pick<CandidateSet, "total" | "meanLength"> {
  holders: number[];
  cosineMean: number | null;
  cosineDeviation: number | null;
  threads: Thread[] | null;
}

/** As `MemoryStore.candidates`. */
export async function gatherCandidates(run: Run, query: CandidateQuery): Promise<CandidateSet> {
  return toSet(await runOne<Gathered>(run, statement(query)), query);
}

function statement(query: CandidateQuery): Sql {
  const { filter, terms, vectors, neighbours } = query;
  const { atOnce, ofRow } = cosinesFor(query);
  const counts = terms.map((term) => sql`coalesce((m.terms -> ${term}::text)::integer, 0)`);
  const holders = array(
    terms.map((_, index) => sql`count(*) FILTER (WHERE counts[${raw(index + 1)}] > 0)`),
    "bigint",
  );
  const picks = [
    sql`SELECT 0::bigint AS sequence, NULL::text AS thread WHERE false`,
    ...query.picks.flatMap((each) => pick(each, query, ofRow) ?? []),
  ];
  const threadKey = filter.scope === undefined ? sql`scope_id::text || thread` : sql`thread`;
  return sql`
    WITH passing AS MATERIALIZED (
      SELECT sequence, word_count, vector_count, scope_id, occurred_at, ${threadKey} AS thread,
        CASE WHEN m.terms ?| ${terms}::text[] THEN ${array(counts, "integer")} END AS counts,
        ${atOnce} AS cosines, id, access_count, importance, author, entities
      FROM ${STORE}.memories m WHERE ${passes(filter)}
    ), figures AS MATERIALIZED (
      SELECT total, mean_length, holders, ARRAY(SELECT unnest(embedded) ORDER BY 1) AS embedded
      FROM (
        SELECT count(*) AS total, coalesce(avg(word_count), 0)::float8 AS mean_length,
          ${holders} AS holders, array_agg(sequence) FILTER (WHERE vector_count > 0) AS embedded
        FROM passing
      ) sums
    ), picked AS MATERIALIZED (${join(picks, " UNION ALL ")}),
    threads AS MATERIALIZED (${pickedThreads(holders, neighbours)})
    SELECT total, mean_length AS "meanLength", to_json(holders) AS holders, spread.*, candidates.*,
      (SELECT json_agg(threads) FROM threads) AS threads
    FROM figures, (${spread(ofRow)}) spread, (${candidateColumns(query, ofRow)}) candidates
    WHERE ${all(...vectors.map((vector) => isAccepted(query.model, vector)))}`;
}

/** Each thread that has a pick, as a `Thread`. A pick's place in it is found by bisection. */
function pickedThreads(holders: Sql, neighbours: number): Sql {
  const isPicked = isAmong(sql`sequence`, sql`SELECT sequence FROM picked`);
  return sql`
    SELECT cardinality(members) AS size, holders, near.* FROM (
      SELECT ARRAY(SELECT unnest(members) ORDER BY 1) AS members, holders, picks FROM (
        SELECT array_agg(sequence) AS members, ${holders} AS holders,
          array_agg(sequence) FILTER (WHERE ${isPicked}) AS picks
        FROM passing WHERE ${isAmong(sql`thread`, sql`SELECT thread FROM picked`)} GROUP BY thread
      ) unsorted OFFSET 0
    ) whole, LATERAL (
      SELECT array_agg(members[place]) AS sequences, array_agg(place - 1) AS positions FROM (
        SELECT generate_series(-${neighbours}::integer, ${neighbours}::integer)
          + width_bucket(pick, members) AS place
        FROM unnest(picks) pick
      ) around WHERE place BETWEEN 1 AND cardinality(members)
    ) near`;
}

/** The mean and deviation of the cosine over the sample that `CandidateSet` defines. */
function spread(cosines: Sql): Sql {
  const isSampled = isAmong(
    sql`sequence`,
    sql`
      SELECT embedded[step * cardinality(embedded)::bigint / ${raw(COSINE_SAMPLE)} + 1]
      FROM figures, generate_series(0, ${raw(COSINE_SAMPLE - 1)}) step`,
  );
  return sql`
    SELECT avg(cosine) AS "cosineMean", stddev_pop(cosine) AS "cosineDeviation"
    FROM (SELECT (${cosines})[1] AS cosine FROM passing m WHERE ${isSampled} OFFSET 0) sample`;
}

/** The picks and their neighbours, as `Columns`. */
function candidateColumns(query: CandidateQuery, cosines: Sql): Sql {
  const isChosen = isAmong(
    sql`sequence`,
    sql`SELECT sequence FROM picked UNION ALL SELECT unnest(sequences) FROM threads`,
  );
  return sql`
    SELECT replace(string_agg(id::text, ''), '-', '') AS ids,
      to_json(array_agg(sequence)) AS sequences, to_json(array_agg(occurred_at)) AS "occurredAt",
      to_json(array_agg(importance)) AS importance,
      to_json(array_agg(access_count)) AS "accessCount", to_json(array_agg(word_count)) AS length,
      to_json(array_agg(coalesce(array_position(${query.authors}::text[], author), 0) - 1)) AS author,
      to_json(array_agg(${entityMatches(query.entities)})) AS "entityMatches",
      json_agg(${cosines}) AS cosines, json_agg(counts) AS counts
    FROM (SELECT * FROM passing WHERE ${isChosen} ORDER BY sequence) m`;
}

/**
 * A row's cosines with the query's vectors. `atOnce` is what `passing` keeps: those of every row in a
 * small scope, and in a large one of the rows that its index proposes. `ofRow` looks up any others.
 */
function cosinesFor({ filter, vectors, picks }: CandidateQuery): { atOnce: Sql; ofRow: Sql } {
  const none = sql`NULL::float8[]`;
  const asked = vectors.map(vectorParameter);
  if (!vectors[0] || !asked[0]) return { atOnce: none, ofRow: none };
  const best = asked.map((vector) => sql`max(${cosineWith(vector)})`);
  const lookUp = overVectors(array(best, "float8"), filter.scope);
  const ofRow = sql`coalesce(m.cosines, ${lookUp})`;
  const limits = picks.flatMap(({ by, limit }) => (by === "cosine" ? limit : []));
  if (limits.length === 0) return { atOnce: none, ofRow };

  const most = Math.max(...limits);
  const isIndexed = sql`${inScope("s", filter.scope)} AND ${hasIndex(vectors[0], most)}`;
  const indexed = sql`SELECT scope_id FROM ${STORE}.scopes s WHERE ${isIndexed}`;
  const proposed = sql`
    SELECT near FROM (${indexed} OFFSET 0) s, ${proposals(asked[0], filter, most)} near`;
  const isWanted = sql`NOT ${isAmong(sql`m.scope_id`, indexed)} OR ${isAmong(sql`m.sequence`, proposed)}`;
  return { atOnce: sql`CASE WHEN vector_count > 0 AND (${isWanted}) THEN ${lookUp} END`, ofRow };
}

function pick(
  { by, limit, within = {} }: CandidatePick,
  { terms, vectors }: CandidateQuery,
  cosines: Sql,
): Sql | null {
  const best = (score: Sql, condition: Sql, beside: Sql = sql``): Sql => sql`(
    SELECT sequence, thread FROM ${beside} passing m WHERE ${isWithin(within)} AND ${condition}
    ORDER BY ${score} DESC, sequence LIMIT ${limit})`;
  if (by === "recency") return best(sql`occurred_at`, sql`true`);
  if (by === "keywords") {
    const figures = sql`(SELECT total, mean_length, holders FROM figures OFFSET 0) figures,`;
    return terms.length === 0 ? null : best(bm25(), sql`counts IS NOT NULL`, figures);
  }
  if (vectors.length === 0) return null;
  const served = servedScopes(
    sql`passing m WHERE cosines IS NOT NULL AND ${isWithin(within)}`,
    limit,
  );
  return best(
    sql`(${cosines})[1]`,
    sql`(cosines IS NOT NULL OR vector_count > 0 AND NOT ${isAmong(sql`scope_id`, served)})`,
  );
}

function bm25(): Sql {
  const length = sql`coalesce(word_count / nullif(mean_length, 0), 0)`;
  const damping = sql`${raw(K1)} * (${raw(1 - B)} + ${raw(B)} * ${length})`;
  const idf = sql`ln(1 + (total - held + 0.5::float8) / (held + 0.5::float8))`;
  return sql`(
    SELECT sum(${idf} * count / (count + ${damping}))
    FROM (SELECT unnest(counts) AS count, unnest(holders) AS held) terms WHERE count > 0)`;
}

function array(items: Sql[], type: string): Sql {
  return sql`ARRAY[${join(items, ", ")}]::${raw(type)}[]`;
}

function toSet(gathered: Gathered, { terms, vectors }: CandidateQuery): CandidateSet {
  const sequences = gathered.sequences ?? [];
  const count = sequences.length;
  const places = new Map<number, [Thread, number]>();
  for (const thread of gathered.threads ?? []) {
    thread.sequences.forEach((sequence, at) => {
      places.set(sequence, [thread, thread.positions[at] as number]);
    });
  }
  const rows = {
    count,
    ids: gathered.ids ?? "",
    occurredAt: new Float64Array(gathered.occurredAt ?? []),
    importance: new Float64Array(gathered.importance ?? []),
    accessCount: new Uint32Array(gathered.accessCount ?? []),
    length: new Uint32Array(gathered.length ?? []),
    author: new Int32Array(gathered.author ?? []),
    entityMatches: new Uint32Array(gathered.entityMatches ?? []),
    thread: new Int32Array(count).fill(-1),
    position: new Uint32Array(count),
    cosines: new Float32Array(count * vectors.length).fill(Number.NaN),
    termCounts: new Uint8Array(count * terms.length),
  };
  const numbers = new Map<Thread, number>();
  sequences.forEach((sequence, row) => {
    gathered.cosines?.[row]?.forEach((cosine, at) => {
      rows.cosines[row * vectors.length + at] = cosine ?? Number.NaN;
    });
    rows.termCounts.set(gathered.counts?.[row] ?? [], row * terms.length);
    const [thread, position = 0] = places.get(sequence) ?? [];
    if (!thread) return;
    if (!numbers.has(thread)) numbers.set(thread, numbers.size);
    rows.thread[row] = numbers.get(thread) as number;
    rows.position[row] = position;
  });
  const threads = [...numbers.keys()];
  return {
    total: gathered.total,
    meanLength: gathered.meanLength,
    termHolders: new Uint32Array(gathered.holders),
    cosineMean: gathered.cosineMean ?? 0,
    cosineDeviation: gathered.cosineDeviation ?? 0,
    rows,
    threads: {
      size: new Uint32Array(threads.map((thread) => thread.size)),
      termHolders: new Uint32Array(threads.flatMap((thread) => thread.holders)),
    },
  };
}
