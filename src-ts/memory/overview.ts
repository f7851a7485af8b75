// Figures about a database, which the store works out without handing over its memories.

import { arrayOf, checkBoolean, checkOptions, numberIn, oneOf, optional } from "../options.js";
import { DAY_MS } from "../time.js";
import { afterWrites, type MemoryContext, requireWholeDatabase } from "./context.js";
import { buildFilter, FILTER_OPTIONS } from "./filter.js";
import { REEMBED_SETTING } from "./reembed.js";
import { roundHalfEven } from "./shape.js";
import type { CountField, Counts, DatabaseInfo, Stats } from "./types.js";

const COUNT_OPTIONS = ["by", "bucketDays", "includeDeleted", ...FILTER_OPTIONS] as const;

const checkFields = arrayOf(oneOf<CountField>(["scope", "entity", "type", "author", "thread"]));
const checkBucketDays = numberIn(0.0001, 1_000_000);

/** See `LociDB.stats`. */
export async function stats(context: MemoryContext): Promise<Stats> {
  const scope = context.scope ?? undefined;
  const [live, all] = await afterWrites(context, () =>
    Promise.all([
      context.store.summarize({ filter: { scope }, facets: ["scope"], countLinks: true }),
      context.store.summarize({ filter: { scope, includeDeleted: true } }),
    ]),
  );
  return {
    nodeCount: live.count,
    edgeCount: live.linkCount,
    // Another process may erase between the two counts.
    deletedCount: Math.max(all.count - live.count, 0),
    scopes: (live.facets.scope ?? []).map((facet) => facet.value),
    avgImportance: roundHalfEven(live.meanImportance, 4),
  };
}

/** See `LociDB.count`. */
export async function count(context: MemoryContext, options: unknown): Promise<Counts> {
  const given = checkOptions(options, COUNT_OPTIONS, "count");
  const filter = buildFilter(context, given);
  filter.includeDeleted = optional(given.includeDeleted, "includeDeleted", checkBoolean);
  const facets = [...new Set(optional(given.by, "by", checkFields))];
  const days = optional(given.bucketDays, "bucketDays", checkBucketDays);
  const bucketMs = days === undefined ? undefined : Math.round(days * DAY_MS);
  const summary = await afterWrites(context, () =>
    context.store.summarize({ filter, facets, bucketMs }),
  );
  const by: Counts["by"] = {};
  for (const field of facets) {
    by[field] = (summary.facets[field] ?? []).sort((a, b) => b.count - a.count);
  }
  const buckets = summary.buckets.map(({ start, count }) => ({ start: new Date(start), count }));
  return { total: summary.count, by, buckets };
}

/** See `LociDB.info`. */
export async function info(context: MemoryContext): Promise<DatabaseInfo> {
  requireWholeDatabase(context, "info");
  const { settings, ...facts } = await afterWrites(context, () => context.store.info());
  return { ...facts, readOnly: context.readOnly, reembedPending: REEMBED_SETTING in settings };
}
