// Calls about the store as a whole: its description, its integrity and its space.

import { LociError } from "../../errors.js";
import type { CheckReport, StoreInfo } from "../memory-store.js";
import { type Database, type Run, runOne } from "./database.js";
import { join, PGVECTOR, quote, raw, type Sql, STORE, sql } from "./sql.js";

/** How many records a problem names. */
const EXAMPLES = 5;

/** What may be wrong, and the query for the ids of the records concerned. */
const INVARIANTS: [problem: string, offenders: Sql][] = [
  [
    "Records missing from the directory, or in it by mistake",
    sql`
      SELECT id FROM (
        SELECT id, 'Memory' AS kind, scope_id FROM ${STORE}.memories
        UNION ALL SELECT id, kind, scope_id FROM ${STORE}.entries
        UNION ALL SELECT id, 'Plain', NULL FROM ${STORE}.graph_records WHERE NOT is_edge
      ) held FULL JOIN ${STORE}.directory listed USING (id)
      WHERE (held.kind, held.scope_id) IS DISTINCT FROM (listed.kind, listed.scope_id)`,
  ],
  [
    "Memories in a scope that is not listed",
    sql`
      SELECT id FROM ${STORE}.memories m
      WHERE NOT EXISTS (SELECT FROM ${STORE}.scopes s WHERE s.scope_id = m.scope_id)`,
  ],
  [
    "Memories whose vectors are missing, left over or of the wrong length",
    sql`
      SELECT coalesce(id, scope_id) FROM ${STORE}.memories FULL JOIN (
        SELECT scope_id, sequence, count(*) AS held,
          bool_and(${PGVECTOR}.vector_dims(embedding) = (SELECT dimensions FROM ${STORE}.locidb_state)) AS fit
        FROM ${STORE}.vectors GROUP BY scope_id, sequence
      ) v USING (scope_id, sequence)
      WHERE vector_count IS DISTINCT FROM coalesce(held, 0) OR (held > 0 AND fit IS NOT TRUE)`,
  ],
  [
    "Memories whose tags differ from the index of tags",
    sql`
      SELECT coalesce(id, scope_id) FROM (
        SELECT id, scope_id, sequence, hashtextextended(unnest(entities), 0) AS tag_hash
        FROM ${STORE}.memories
      ) m FULL JOIN ${STORE}.tags t USING (scope_id, tag_hash, sequence)
      WHERE m.id IS NULL OR t.sequence IS NULL`,
  ],
  [
    "Live memories that share a key",
    sql`
      SELECT unnest(array_agg(id)) FROM ${STORE}.memories
      WHERE key IS NOT NULL AND deleted_at IS NULL GROUP BY scope_id, key HAVING count(*) > 1`,
  ],
  [
    "Edges with an end that is missing",
    sql`
      SELECT edge.id FROM (
        SELECT id, unnest(ARRAY[source_id, target_id]) AS node FROM ${STORE}.links
        UNION ALL SELECT id, unnest(ARRAY[from_id, to_id]) FROM ${STORE}.graph_records WHERE is_edge
      ) edge WHERE NOT EXISTS (SELECT FROM ${STORE}.directory d WHERE d.id = edge.node)`,
  ],
  [
    "Records that were erased and are still held",
    sql`SELECT id FROM ${STORE}.directory JOIN ${STORE}.tombstones USING (id) WHERE NOT is_edge`,
  ],
];

/** As `MemoryStore.info`. */
export async function describeStore(run: Run, address: Database["address"]): Promise<StoreInfo> {
  const described = await runOne<Omit<StoreInfo, "location" | "kernel">>(
    run,
    sql`
      SELECT version AS "formatVersion", model, dimensions,
        (SELECT coalesce(sum(writes), 0)::text FROM ${STORE}.revisions) AS revision,
        (SELECT coalesce(json_object_agg(name, value), '{}') FROM ${STORE}.settings) AS settings,
        (SELECT sum(pg_total_relation_size(oid)) FROM (${tablesOf(address.schema)}) t) AS "sizeBytes"
      FROM ${STORE}.locidb_state`,
  );
  return { ...described, location: address.location, kernel: null };
}

/** As `MemoryStore.check`. It checks our tables against each other; their pages are the server's. */
export async function checkStore(run: Run): Promise<CheckReport> {
  const reports = INVARIANTS.map(
    ([problem, offenders]) => sql`
      SELECT format('%s: %s (such as %s)', ${problem}::text, count(DISTINCT id),
        array_to_string((array_agg(DISTINCT ${STORE}.hex(id)))[:${raw(EXAMPLES)}], ', ')) AS problem
      FROM (${offenders}) offenders (id) HAVING count(*) > 0`,
  );
  const rows = await run<{ problem: string }>(join(reports, " UNION ALL "));
  return { ok: rows.length === 0, problems: rows.map(({ problem }) => problem) };
}

/** Makes the space of removed rows free for reuse, and renews the planner's statistics. */
export async function vacuumTables({ run, address }: Database): Promise<void> {
  const tables = await run<{ name: string; isOurs: boolean }>(sql`
    SELECT oid::regclass::text AS name, pg_has_role(relowner, 'USAGE') AS "isOurs"
    FROM (${tablesOf(address.schema)}) t`);
  // The server would skip another's tables with only a warning.
  if (!tables.every(({ isOurs }) => isOurs)) {
    throw new LociError("IO", `Only the owner of the tables may vacuum ${address.location}.`);
  }
  await run(sql`VACUUM (ANALYZE) ${raw(tables.map(({ name }) => name).join(", "))}`);
}

function tablesOf(schema: string): Sql {
  return sql`
    SELECT oid, relowner FROM pg_class
    WHERE relnamespace = ${quote(schema)}::regnamespace AND relkind = 'r'`;
}
