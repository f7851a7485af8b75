// Listings of everything that is not a memory.

import type { EntryQuery, LinkQuery, Page, PageQuery, StoreFilter } from "../../queries.js";
import type { Entry, PlainEdge, PlainNode, StoredLink, Tombstone } from "../../records.js";
import type { Run } from "../database.js";
import { isId } from "../encoding.js";
import { all, type Sql, STORE, sql } from "../sql.js";
import { inScope, passes } from "./filter.js";
import { type Placed, paging } from "./paging.js";

/** Whether both ends of the link `l` pass the filter. */
export function linkIsWithin(filter: StoreFilter): Sql {
  const endPasses = (scopeId: Sql, id: Sql): Sql => sql`EXISTS (
    SELECT FROM ${STORE}.memories m
    WHERE m.scope_id = ${scopeId} AND m.id = ${id} AND ${passes(filter)} OFFSET 0)`;
  return all(
    inScope("l", filter.scope),
    endPasses(sql`l.scope_id`, sql`l.source_id`),
    endPasses(sql`l.target_scope_id`, sql`l.target_id`),
  );
}

/** As `MemoryStore.links`. */
export async function listLinks(run: Run, query: LinkQuery): Promise<Page<StoredLink>> {
  const { sourceIds, targetIds, relationships = [], within } = query;
  const page = paging(query, ["l.sequence"]);
  const condition = all(
    sourceIds && sql`l.source_id = ANY (${sourceIds.filter(isId)})`,
    targetIds && sql`l.target_id = ANY (${targetIds.filter(isId)})`,
    relationships.length > 0 && sql`l.relationship = ANY (${relationships})`,
    within && linkIsWithin(within),
  );
  const { items, cursor } = page.pageOf(
    await run<Placed<StoredLink>>(sql`
      SELECT id, source_id AS "sourceId", target_id AS "targetId", relationship, strength,
        stored_at AS timestamp, version, properties, ${page.place}
      FROM ${STORE}.links l WHERE ${condition} AND ${page.isAfterCursor} ${page.orderAndLimit}`),
  );
  return {
    items: items.map(({ properties, ...link }) => (properties ? { ...link, properties } : link)),
    cursor,
  };
}

/** As `MemoryStore.entries`. */
export async function listEntries(run: Run, query: EntryQuery): Promise<Page<Entry>> {
  const { kind, scope, ids, usingAny } = query;
  const page = paging(query, ["e.stored_at", "e.sequence"], true);
  const condition = all(
    sql`e.kind = ${kind}`,
    inScope("e", scope),
    ids && sql`e.id = ANY (${ids.filter(isId)})`,
    usingAny && sql`e.sources ?| ${usingAny}::text[]`,
  );
  return page.pageOf(
    await run<Placed<Entry>>(sql`
      SELECT id, kind, scope, key, stored_at AS timestamp, to_json(memory_ids) AS "memoryIds", data,
        ${page.place}
      FROM ${STORE}.entries e WHERE ${condition} AND ${page.isAfterCursor} ${page.orderAndLimit}`),
  );
}

/** As `MemoryStore.graphRecords`. */
export async function listGraphRecords(
  run: Run,
  query: PageQuery,
): Promise<Page<PlainNode | PlainEdge>> {
  const page = paging(query, ["is_edge::integer", "sequence"]);
  const { items, cursor } = page.pageOf(
    await run<Placed<{ record: PlainNode | PlainEdge; version: number }>>(sql`
      SELECT record, version, ${page.place}
      FROM ${STORE}.graph_records WHERE ${page.isAfterCursor} ${page.orderAndLimit}`),
  );
  return { items: items.map(({ record, version }) => ({ ...record, version })), cursor };
}

/** As `MemoryStore.tombstones`. */
export async function listTombstones(run: Run, query: PageQuery): Promise<Page<Tombstone>> {
  const page = paging(query, ["sequence"]);
  return page.pageOf(
    await run<Placed<Tombstone>>(sql`
      SELECT CASE WHEN is_edge THEN 'edge' ELSE 'node' END AS of, id, key_hash AS "keyHash",
        ${page.place}
      FROM ${STORE}.tombstones WHERE ${page.isAfterCursor} ${page.orderAndLimit}`),
  );
}
