// A `StoreFilter` as a condition on a row of `memories` that is named `m`.

import type { MetadataCondition, StoreFilter } from "../../queries.js";
import { scopeId } from "../encoding.js";
import { all, json, raw, type Sql, sql } from "../sql.js";

const ORDERINGS = { gt: ">", gte: ">=", lt: "<", lte: "<=" } as const;

/** Confines the table named `alias` to one scope, and so the plan to one of its partitions. */
export function inScope(alias: string, scope: string | null | undefined): Sql {
  return scope === undefined ? sql`true` : sql`${raw(alias)}.scope_id = ${scopeId(scope)}`;
}

/** Whether the memory `m` passes the filter. */
export function passes(filter: StoreFilter): Sql {
  const { scope, type, thread, summaryLevel, minImportance } = filter;
  return all(
    inScope("m", scope),
    exists(filter),
    isWithin(filter),
    type !== undefined && sql`m.type = ${type}`,
    thread !== undefined && sql`m.thread = ${thread}`,
    summaryLevel !== undefined && sql`m.summary_level = ${summaryLevel}::numeric`,
    minImportance !== undefined && sql`m.importance >= ${minImportance}`,
    filter.withoutVector && sql`m.vector_count = 0`,
    ...(filter.where ?? []).map(meets),
  );
}

/** The conditions on `author`, `entities` and `occurred_at` alone. */
export function isWithin({ author, entities, occurredFrom, occurredBefore }: StoreFilter): Sql {
  return all(
    author !== undefined && sql`m.author = ${author}`,
    entities !== undefined && entities.length > 0 && sql`m.entities && ${entities}::text[]`,
    occurredFrom !== undefined && sql`m.occurred_at >= ${time(Math.ceil(occurredFrom))}`,
    occurredBefore !== undefined && sql`m.occurred_at < ${time(Math.ceil(occurredBefore))}`,
  );
}

/** How many distinct tags of the memory `m` are among `entities`. */
export function entityMatches(entities: readonly string[]): Sql {
  if (entities.length === 0) return sql`0`;
  const distinct = [...new Set(entities)];
  return sql`(SELECT count(*) FROM unnest(${distinct}::text[]) tag WHERE tag = ANY (m.entities))`;
}

function exists({ asOf, includeDeleted }: StoreFilter): Sql {
  // With no statistics yet, the planner takes IS NULL to be rare, and this to be common.
  const isLive = sql`num_nulls(m.deleted_at) <> 0`;
  if (asOf === undefined) return all(!includeDeleted && isLive);
  const then = time(Math.floor(asOf));
  return sql`m.stored_at <= ${then} AND (${isLive} OR m.deleted_at > ${then})`;
}

function time(milliseconds: number): Sql {
  const { MIN_SAFE_INTEGER, MAX_SAFE_INTEGER } = Number;
  return sql`${Math.min(Math.max(milliseconds, MIN_SAFE_INTEGER), MAX_SAFE_INTEGER)}::bigint`;
}

function meets(condition: MetadataCondition): Sql {
  const value = sql`coalesce(m.metadata -> ${condition.field}::text, 'null')`;
  const orderings = Object.entries(ORDERINGS).map(([name, operator]) => {
    const bound = condition[name as keyof typeof ORDERINGS];
    if (bound === undefined) return undefined;
    // jsonb would compare strings in the database's own collation.
    return typeof bound === "string"
      ? sql`jsonb_typeof(${value}) = 'string'
          AND (${value} #>> '{}') COLLATE "C" ${raw(operator)} ${bound}`
      : sql`CASE WHEN jsonb_typeof(${value}) = 'number'
          THEN ${value}::numeric ${raw(operator)} ${bound} ELSE false END`;
  });
  return all(
    condition.in && sql`${value} = ANY (ARRAY(SELECT jsonb_array_elements(${json(condition.in)})))`,
    condition.ne !== undefined && sql`${value} <> ${json(condition.ne)}`,
    ...orderings,
  );
}
