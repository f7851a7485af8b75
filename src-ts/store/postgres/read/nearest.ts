// Finding the memories nearest to a vector, as parts of a statement.
//
// A small scope is scanned exactly. A large one is asked, through its HNSW index, for far more
// neighbours than are wanted, and those that pass the filter are scored exactly. If too few of them
// pass, the scope is scanned exactly after all, so a filter never loses a match.

import type { StoreFilter } from "../../queries.js";
import { PGVECTOR, type Sql, STORE, sql } from "../sql.js";
import { encodeVector, toUnit } from "../vectors.js";
import { inScope } from "./filter.js";

/** The most that pgvector gives from one search of an index: the limit of `hnsw.ef_search`. */
const MOST_NEIGHBOURS = 1000;
const FEWEST_NEIGHBOURS = 200;
/** The far end of an index's answer has gaps, so it must hold this many times what is wanted. */
export const SURPLUS = 2;

/** A query vector as a parameter. */
export function vectorParameter(vector: Float32Array): Sql {
  return sql`${encodeVector(toUnit(vector))}::${PGVECTOR}.vector`;
}

/** A condition that fails the statement if the store's vectors are of another model or length. */
export function isAccepted(model: string | null, vector: Float32Array): Sql {
  return sql`(SELECT ${STORE}.accepts(${model}, ${vector.length}))`;
}

/** The cosine of the stored vector `v` with another. */
export function cosineWith(other: Sql): Sql {
  return sql`greatest(-1, least(1, 0 - (v.embedding OPERATOR(${PGVECTOR}.<#>) ${other})))`;
}

/** An aggregate over the vectors `v` of the memory `m`. */
export function overVectors(aggregate: Sql, scope: string | undefined): Sql {
  const home = scope === undefined ? sql`v.scope_id = m.scope_id` : inScope("v", scope);
  return sql`(SELECT ${aggregate} FROM ${STORE}.vectors v WHERE ${home} AND v.sequence = m.sequence)`;
}

/** Whether the scope `s` has an index that can give the `most` nearest to the vector. */
export function hasIndex(vector: Float32Array, most: number): Sql {
  if (most * SURPLUS > MOST_NEIGHBOURS) return sql`false`;
  return sql`s.indexed_dimensions = ${vector.length}`;
}

/** A `FROM` item: the `sequence` of each memory that the index of the scope `s` proposes. */
export function proposals(vector: Sql, filter: StoreFilter, most: number): Sql {
  const isNarrowed = Object.entries(filter).some(
    ([name, value]) => name !== "scope" && value !== undefined,
  );
  const wanted = Math.max(FEWEST_NEIGHBOURS, most * 2 * SURPLUS);
  const neighbours = isNarrowed ? MOST_NEIGHBOURS : Math.min(wanted, MOST_NEIGHBOURS);
  return sql`${STORE}.nearest(s.scope_id, ${vector}, ${neighbours})`;
}

/** The scopes of which `proposed`, the proposals that passed, has enough to give the best `limit`. */
export function servedScopes(proposed: Sql, limit: number): Sql {
  return sql`SELECT scope_id FROM ${proposed} GROUP BY scope_id HAVING count(*) >= ${limit * SURPLUS}`;
}
