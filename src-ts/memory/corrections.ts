// A correction is a new memory that retires an old one and links to it.

import { checkOptions } from "../options.js";
import {
  afterWrites,
  fetchMemories,
  type MemoryContext,
  requireMemory,
  selectScope,
} from "./context.js";
import { checkMemoryId } from "./ids.js";
import { automaticImportance, draftMemory, MEMORIZE_OPTIONS } from "./items.js";
import { endAt, visibleEnds } from "./links.js";
import { listLinks, listMemories } from "./listing.js";
import { writeDraft } from "./memorize.js";
import { oldestFirst, toMemory } from "./shape.js";
import type { Memory } from "./types.js";
import { pageLimit } from "./values.js";

const CORRECT_OPTIONS = MEMORIZE_OPTIONS.filter((name) => name !== "resolve" && name !== "type");
const DEFAULT_LIMIT = 50;

/** See `LociDB.correct`. */
export function correct(
  context: MemoryContext,
  id: unknown,
  content: unknown,
  options: unknown,
): Promise<Memory> {
  const given = checkOptions(options, CORRECT_OPTIONS, "correct");
  const draft = draftMemory(context, content, { ...given, type: "correction" }, context.now());
  const oldId = checkMemoryId(id);
  draft.resolves = oldId;
  const inherits = (name: keyof typeof given): boolean => (given[name] ?? null) === null;
  const [scope, entities, importance] = (["scope", "entities", "importance"] as const).map(
    inherits,
  );
  return writeDraft(context, draft, {
    beforeWrite: async () => {
      const old = await requireMemory(context, oldId);
      if (scope) draft.memory.scope = old.scope;
      if (entities) draft.memory.entities = old.entities;
      if (importance) draft.memory.importance = automaticImportance(draft.memory.entities);
    },
  });
}

/** See `LociDB.getCorrections`. */
export async function getCorrections(context: MemoryContext, options: unknown): Promise<Memory[]> {
  const given = checkOptions(options, ["scope", "limit"], "getCorrections");
  const query = {
    filter: { scope: selectScope(context, given.scope), type: "correction" },
    orderBy: "timestamp",
    descending: true,
    limit: pageLimit(given.limit, DEFAULT_LIMIT),
  } as const;
  return (await afterWrites(context, () => listMemories(context, query))).map(toMemory);
}

/** See `LociDB.history`. */
export function history(context: MemoryContext, id: unknown): Promise<Memory[]> {
  const start = checkMemoryId(id);
  const corrections = { relationships: ["corrects"], within: visibleEnds(context) };
  return afterWrites(context, async () => {
    await requireMemory(context, start);
    const chain = new Set([start]);
    for (let frontier = [start]; frontier.length > 0; ) {
      const sides = await Promise.all([
        listLinks(context, { ...corrections, ...endAt("out", frontier) }),
        listLinks(context, { ...corrections, ...endAt("in", frontier) }),
      ]);
      const ends = new Set(sides.flat().flatMap((edge) => [edge.sourceId, edge.targetId]));
      frontier = [...ends].filter((end) => !chain.has(end));
      for (const end of frontier) chain.add(end);
    }
    const memories = await fetchMemories(context, [...chain]);
    return memories
      .filter((memory) => memory !== null)
      .sort(oldestFirst)
      .map(toMemory);
  });
}
