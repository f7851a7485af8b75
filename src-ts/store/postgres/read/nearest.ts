// Finding the memories nearest to a vector, as parts of a statement.
//
// A small scope is scanned exactly. A large one is asked, through its HNSW index, for far more
// neighbours than are wanted, and those that pass the filter are scored exactly. If too few of them
// pass, the scope is scanned exactly after all, so a filter never loses a match.

import type { StoreFilter } from "../../queries.js";
import { PGVECTOR, type Sql, STORE, sql } from "../sql.js";
import { encodeVector, toUnit } from "../vectors.js";
import { inScope, isWithin, passes } from "./filter.js";
import { lookUpMemory } from "./memories.js";

/** The most that pgvector gives from one search of an index: the limit of `hnsw.ef_search`. */
const MOST_NEIGHBOURS = 1000;
const FEWEST_NEIGHBOURS = 200;
/** The far end of an index's answer has gaps, so it must hold this many times what is wanted. */
const SURPLUS = 2;

/** A query vector as a parameter. */
export function vectorParameter(vector: Float32Array): Sql {
  return sql`${encodeVector(toUnit(vector))}::${PGVECTOR}.vector`;
}

/** A condition that fails the statement if the store's vectors are of another model or length. */
export function isAccepted(model: string | null, vector: Float32Array): Sql {
  return sql`(SELECT ${STORE}.accepts(${model}, ${vector.length}))`;
}

/** The cosine of two stored or query vectors. */
export function cosine(one: Sql, other: Sql): Sql {
  return sql`greatest(-1, least(1, 0 - (${one} OPERATOR(${PGVECTOR}.<#>) ${other})))`;
}

/** The cosine of the best vector of the memory `m`, or null if it has none. */
export function bestCosine(vector: Sql, scope: string | undefined): Sql {
  return sql`(
    SELECT max(${cosine(sql`v.embedding`, vector)}) FROM ${STORE}.vectors v
    WHERE v.scope_id = m.scope_id AND v.sequence = m.sequence AND ${inScope("v", scope)})`;
}

/** The searches of one statement, for one vector among the memories that pass one filter. */
export class Nearest {
  private readonly vector: Sql;
  private readonly isIndexed: Sql;
  private readonly columns: Sql;

  /** `most` is the largest `limit` that `best` will be given. */
  constructor(
    vector: Float32Array,
    private readonly filter: StoreFilter,
    private readonly most: number,
    exact = false,
  ) {
    this.vector = vectorParameter(vector);
    this.isIndexed =
      exact || most * SURPLUS > MOST_NEIGHBOURS
        ? sql`false`
        : sql`s.indexed_dimensions = ${vector.length}`;
    this.columns = sql`m.scope_id, m.sequence, m.id, m.author, m.entities, m.occurred_at,
      m.access_count, ${bestCosine(this.vector, filter.scope)} AS similarity`;
  }

  /** The query that the statement must name `scored`: what its searches have in common. */
  scored(): Sql {
    const { scope } = this.filter;
    const isNarrowed = Object.entries(this.filter).some(
      ([name, value]) => name !== "scope" && value !== undefined,
    );
    const wanted = Math.max(FEWEST_NEIGHBOURS, this.most * 2 * SURPLUS);
    const neighbours = isNarrowed ? MOST_NEIGHBOURS : Math.min(wanted, MOST_NEIGHBOURS);
    return sql`
      ${this.scan(sql`NOT ${this.isIndexed}`, sql`true`)}
      UNION ALL
      SELECT ${this.columns}
      FROM (${this.scopes(this.isIndexed)}) s,
        ${STORE}.nearest(s.scope_id, ${this.vector}, ${neighbours}) near,
        ${lookUpMemory(sql`m.scope_id = s.scope_id AND m.sequence = near`, scope)}
      WHERE ${passes(this.filter)}`;
  }

  /** Rows shaped as those of `scored`, among which are the best `limit` that are also `within`. */
  best(limit: number, within: StoreFilter = {}): Sql {
    const narrowing = isWithin(within);
    const isServed = sql`s.scope_id IN (
      SELECT scope_id FROM scored m WHERE ${narrowing}
      GROUP BY scope_id HAVING count(*) >= ${limit * SURPLUS})`;
    return sql`
      SELECT * FROM scored m WHERE ${narrowing} AND NOT m.scope_id = ANY (
        ARRAY(${this.scopes(sql`${this.isIndexed} AND NOT ${isServed}`)}))
      UNION ALL
      ${this.scan(sql`${this.isIndexed} AND NOT ${isServed}`, narrowing)}`;
  }

  private scopes(condition: Sql): Sql {
    return sql`
      SELECT scope_id FROM ${STORE}.scopes s
      WHERE ${inScope("s", this.filter.scope)} AND ${condition} OFFSET 0`;
  }

  private scan(whichScopes: Sql, narrowing: Sql): Sql {
    return sql`
      SELECT m.* FROM (${this.scopes(whichScopes)}) s, LATERAL (
        SELECT ${this.columns} FROM ${STORE}.memories m
        WHERE m.scope_id = s.scope_id AND m.vector_count > 0
          AND ${passes(this.filter)} AND ${narrowing}
        OFFSET 0
      ) m`;
  }
}
