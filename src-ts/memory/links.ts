// Edges between memories: making them, listing them and walking them.

import { checkOptions, invalid, oneOf, optional } from "../options.js";
import { collect, inPages } from "../store/paging.js";
import type { LinkQuery, Page, StoreFilter } from "../store/queries.js";
import type { StoredLink } from "../store/records.js";
import {
  afterWrites,
  fetchMemories,
  inTurn,
  type MemoryContext,
  requireMemories,
  requireMemory,
  selectScope,
} from "./context.js";
import { checkMemoryId } from "./ids.js";
import { DEFAULT_RELATIONSHIP } from "./items.js";
import { listLinks, listMemories } from "./listing.js";
import { toLink, toMemory } from "./shape.js";
import type { Link, LinkPage, TraversalStep } from "./types.js";
import { checkCount, checkFraction, checkName, checkNames, pageLimit } from "./values.js";

const DEFAULT_DEPTH = 3;
const DEFAULT_PAGE = 100;

type Side = "out" | "in";

const checkDirection = oneOf(["out", "in", "both"]);

/** What keeps a view from seeing a link that leaves its scope. Forgotten ends are still seen. */
export function visibleEnds({ scope }: MemoryContext): StoreFilter | undefined {
  return scope === null ? undefined : { scope, includeDeleted: true };
}

/** See `LociDB.link`. */
export function link(
  context: MemoryContext,
  sourceId: unknown,
  targetId: unknown,
  options: unknown,
): Promise<Link> {
  const given = checkOptions(options, ["relationship", "strength"], "link");
  const fields = {
    relationship: optional(given.relationship, "relationship", checkName) ?? DEFAULT_RELATIONSHIP,
    strength: optional(given.strength, "strength", checkFraction) ?? 1,
    sourceId: checkMemoryId(sourceId, "sourceId"),
    targetId: checkMemoryId(targetId, "targetId"),
    timestamp: context.now(),
  };
  return inTurn(context, async (commit) => {
    if (context.scope !== null) await requireMemories(context, [fields.sourceId, fields.targetId]);
    const [outcome] = await commit([{ op: "link", link: fields }]);
    return toLink({ ...fields, id: outcome?.id as string });
  });
}

/** See `LociDB.links`. */
export function links(context: MemoryContext, id: unknown, options: unknown): Promise<LinkPage> {
  const given = checkOptions(options, ["direction", "relationships", "limit", "cursor"], "links");
  const direction = optional(given.direction, "direction", checkDirection) ?? "both";
  const relationships = optional(given.relationships, "relationships", checkNames);
  const wanted = {
    limit: pageLimit(given.limit, DEFAULT_PAGE),
    cursor: optional(given.cursor, "cursor", checkName),
  };
  const memoryId = checkMemoryId(id);
  const within = visibleEnds(context);

  // A cursor is the side being listed, a colon, and the store's own cursor if it has begun.
  const fetchPage = async (page: LinkQuery): Promise<Page<StoredLink>> => {
    const position = page.cursor ?? (direction === "in" ? "in:" : "out:");
    const [, side, cursor] = /^(out|in):(.*)$/s.exec(position) ?? [];
    if (!side) throw invalid("cursor is not one that links gave. Start again without it.");
    const { items, cursor: next } = await context.store.links({
      ...endAt(side as Side, [memoryId]),
      relationships,
      within,
      limit: page.limit,
      cursor: cursor || undefined,
    });
    if (direction !== "both") return { items, cursor: next && `${side}:${next}` };
    if (side === "out") return { items, cursor: next ? `out:${next}` : "in:" };
    // A link from the memory to itself has been listed as outgoing.
    const incoming = items.filter((item) => item.sourceId !== memoryId);
    return { items: incoming, cursor: next && `in:${next}` };
  };
  return afterWrites(context, async () => {
    await requireMemory(context, memoryId);
    const { items, cursor } = await collect(fetchPage, wanted);
    return { links: items.map(toLink), cursor };
  });
}

/** The part of a query that selects the links that leave these memories, or that reach them. */
export function endAt(side: Side, ids: string[]): LinkQuery {
  return side === "out" ? { sourceIds: ids } : { targetIds: ids };
}

/** See `LociDB.traverse`. */
export function traverse(
  context: MemoryContext,
  entity: unknown,
  options: unknown,
): Promise<TraversalStep[]> {
  const entities = [checkName(entity, "entity")];
  const given = checkOptions(options, ["relationships", "depth", "scope"], "traverse");
  const relationships = optional(given.relationships, "relationships", checkNames);
  const maxDepth = optional(given.depth, "depth", checkCount) ?? DEFAULT_DEPTH;
  const within = { scope: selectScope(context, given.scope) };

  return afterWrites(context, async () => {
    const filter = { ...within, entities };
    const starts = await listMemories(context, { filter, orderBy: "timestamp", descending: true });
    const steps = starts.map((start) => ({ memory: toMemory(start), depth: 0, path: [start.id] }));
    const paths = new Map(steps.map((step) => [step.memory.id, step.path]));
    let frontier = [...paths.keys()];
    for (let depth = 1; depth <= maxDepth && frontier.length > 0; depth++) {
      const reached: string[] = [];
      for (const sourceIds of inPages(frontier)) {
        for (const edge of await listLinks(context, { sourceIds, relationships, within })) {
          if (paths.has(edge.targetId)) continue;
          paths.set(edge.targetId, [...(paths.get(edge.sourceId) ?? []), edge.targetId]);
          reached.push(edge.targetId);
        }
      }
      for (const stored of await fetchMemories(context, reached)) {
        if (stored)
          steps.push({ memory: toMemory(stored), depth, path: paths.get(stored.id) ?? [] });
      }
      frontier = reached;
    }
    return steps;
  });
}
