// Reading memories by id, by key and in lists.

import type { MemoryStore } from "../../memory-store.js";
import type { KeyStatus, ListQuery, Page, StoreFilter } from "../../queries.js";
import type { StoredMemory } from "../../records.js";
import type { Run } from "../database.js";
import { isId, scopeId } from "../encoding.js";
import { json, PGVECTOR, raw, type Sql, STORE, sql } from "../sql.js";
import { decodeVector } from "../vectors.js";
import { inScope, passes } from "./filter.js";
import { type Placed, paging } from "./paging.js";

/** The row `m` as a `StoredMemory` without its vectors. */
export const MEMORY_COLUMNS: Sql = sql`
  m.id, m.content, to_json(m.entities) AS entities, m.scope, m.type, m.importance,
  m.stored_at AS timestamp, m.occurred_at AS "occurredAt", m.author, m.thread, m.key, m.metadata,
  m.summary_level AS "summaryLevel", m.access_count AS "accessCount",
  m.last_accessed AS "lastAccessed", m.deleted_at AS "deletedAt", m.version, m.sequence`;

const ORDER_COLUMNS = {
  sequence: ["m.sequence"],
  timestamp: ["m.stored_at", "m.sequence"],
  occurredAt: ["m.occurred_at", "m.sequence"],
};

type MemoryRow = Omit<StoredMemory, "vectors"> & { vectors?: string[] };

/**
 * A `FROM` item: the memory `m` that meets `key`, looked up for each row before it. `OFFSET 0`
 * keeps it a lookup, since a join planned on the statistics of a table that has just grown can be
 * quadratic.
 */
export function lookUpMemory(key: Sql, scope: string | undefined): Sql {
  return sql`LATERAL (
    SELECT * FROM ${STORE}.memories m WHERE ${key} AND ${inScope("m", scope)} OFFSET 0
  ) m`;
}

/** As `MemoryStore.get`. */
export async function getMemories(
  run: Run,
  ids: readonly string[],
  { scope, includeVectors }: Parameters<MemoryStore["get"]>[1] = {},
): Promise<(StoredMemory | null)[]> {
  const key =
    scope === undefined
      ? sql`m.id = wanted AND m.scope_id = (SELECT scope_id FROM ${STORE}.directory WHERE id = wanted)`
      : sql`m.id = wanted`;
  const rows = await run<MemoryRow>(sql`
    SELECT ${columns(scope, includeVectors)}
    FROM unnest(${[...new Set(ids.filter(isId))]}::uuid[]) wanted, ${lookUpMemory(key, scope)}`);
  const byId = new Map(rows.map((row) => [row.id, row]));
  return ids.map((id) => byId.get(id)).map((row) => (row ? toMemory(row) : null));
}

/** As `MemoryStore.list`. */
export async function listMemories(run: Run, query: ListQuery): Promise<Page<StoredMemory>> {
  const { filter, orderBy, descending, includeVectors } = query;
  const page = paging(query, ORDER_COLUMNS[orderBy], descending);
  const { items, cursor } = page.pageOf(
    await run<Placed<MemoryRow>>(sql`
      SELECT ${columns(filter.scope, includeVectors)}, ${page.place}
      FROM ${STORE}.memories m
      WHERE ${passes(filter)} AND ${page.isAfterCursor} ${page.orderAndLimit}`),
  );
  return { items: items.map(toMemory), cursor };
}

/** As `MemoryStore.findIds`. */
export async function findIds(
  run: Run,
  { prefix, kind, scope, limit }: Parameters<MemoryStore["findIds"]>[0],
): Promise<string[]> {
  const [first, last] = [prefix.padEnd(32, "0"), prefix.padEnd(32, "f")];
  if (!isId(first)) return [];
  const table = scope === undefined ? "directory" : kind === "Memory" ? "memories" : "entries";
  const rows = await run<{ id: string }>(sql`
    SELECT id FROM ${STORE}.${raw(table)} r
    WHERE id BETWEEN ${first} AND ${last} AND ${inScope("r", scope)}
      AND ${table === "memories" ? sql`true` : sql`kind = ${kind}`}
    ORDER BY id LIMIT ${limit}`);
  return rows.map(({ id }) => id);
}

/** As `MemoryStore.findKeys`. `onlyScope` is the scope of all the keys, if they have but one. */
export function findKeys(
  run: Run,
  keys: readonly { scope: string; key: string }[],
  onlyScope: string | undefined,
): Promise<KeyStatus[]> {
  const wanted = keys.map(({ scope, key }) => [scopeId(scope), scope, key]);
  return run<KeyStatus>(sql`
    SELECT EXISTS (SELECT FROM ${STORE}.tombstones WHERE key_hash = hash OFFSET 0) AS erased, (
      SELECT coalesce(json_agg(json_build_object(
        'id', ${STORE}.hex(m.id), 'content', m.content, 'deletedAt', m.deleted_at
      ) ORDER BY m.sequence), '[]')
      FROM ${lookUpMemory(sql`m.scope_id = (item->>0)::uuid AND m.key_hash = hash`, onlyScope)}
    ) AS memories
    FROM jsonb_array_elements(${json(wanted)}) WITH ORDINALITY AS wanted (item, place),
      ${STORE}.hash_key(item->>1, item->>2) hash
    ORDER BY place`);
}

/** As `MemoryStore.authors`, in code-point order. */
export async function findAuthors(
  run: Run,
  terms: readonly string[],
  filter: StoreFilter,
): Promise<string[]> {
  const rows = await run<{ author: string }>(sql`
    SELECT DISTINCT m.author
    FROM ${STORE}.authors a, LATERAL (
      SELECT author FROM ${STORE}.memories m
      WHERE m.scope_id = a.scope_id AND m.author IS NOT NULL
        AND hashtextextended(m.author, 0) = a.author_hash AND ${passes(filter)}
      LIMIT 1
    ) m
    WHERE ${inScope("a", filter.scope)} AND a.term_hash = ANY (
      ARRAY(SELECT hashtextextended(term, 0) FROM unnest(${terms}::text[]) term))
    ORDER BY m.author`);
  return rows.map(({ author }) => author);
}

function columns(scope: string | undefined, includeVectors = false): Sql {
  if (!includeVectors) return MEMORY_COLUMNS;
  return sql`${MEMORY_COLUMNS}, to_json(ARRAY(
    SELECT encode(coalesce(v.original, ${PGVECTOR}.vector_send(v.embedding)), 'base64')
    FROM ${STORE}.vectors v
    WHERE v.scope_id = m.scope_id AND v.sequence = m.sequence AND ${inScope("v", scope)}
    ORDER BY v.part
  )) AS vectors`;
}

function toMemory({ vectors, ...fields }: MemoryRow): StoredMemory {
  if (!vectors) return fields;
  return { ...fields, vectors: vectors.map((text) => decodeVector(Buffer.from(text, "base64"))) };
}
