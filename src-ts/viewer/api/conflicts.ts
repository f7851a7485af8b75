// Looks for conflicts a stretch of the store at a time, since each memory costs a search.

import type { Conflict, LociDB } from "../../index.js";
import type { ConflictCard, Reads } from "../protocol.js";
import { memoryCard } from "./cards.js";
import { type Handlers, textOf, unknownCursor } from "./handler.js";
import { inScope } from "./memory.js";

/** The link that says that two memories were looked at, and both are right. */
export const CONSISTENT_WITH = "consistent_with";

const CONFLICTS_SHOWN = 10;

/** Memories examined in one step, for which other calls wait, and at most for one page. */
const STEP = 250;
const BUDGET = 5000;

/**
 * See `Reads.conflicts`. Its cursor holds the number of memories examined, how many conflicts of the
 * next step were shown already, and the database's cursor for that step.
 */
export const conflicts: Handlers<Reads>["conflicts"] = async (subject, input, signal) => {
  const db = inScope(subject, input);
  const position = /^(\d+)\.(\d+)\.(.*)$/s.exec(textOf(input, "cursor") ?? "0.0.");
  if (!position) throw unknownCursor();
  const [start, shown] = [Number(position[1]), Number(position[2])];
  const { total } = await db.count();

  const items: ConflictCard[] = [];
  let [examined, cursor] = [start, position[3] || null];
  const result = (next: string | null) => {
    return { items, cursor: next, total, examined: Math.min(examined, total) };
  };
  do {
    signal.throwIfAborted();
    const step = await db.listConflicts({ limit: STEP, cursor });
    for (const [index, conflict] of step.conflicts.entries()) {
      if ((examined === start && index < shown) || (await isSettled(db, conflict))) continue;
      if (items.length === CONFLICTS_SHOWN) return result(`${examined}.${index}.${cursor ?? ""}`);
      const { nodeA, nodeB, similarity, reason } = conflict;
      items.push({ newer: memoryCard(nodeA), older: memoryCard(nodeB), similarity, reason });
    }
    examined += STEP;
    cursor = step.cursor;
  } while (cursor !== null && examined - start < BUDGET);
  return result(cursor && `${examined}.0.${cursor}`);
};

async function isSettled(db: LociDB, { nodeA, nodeB }: Conflict): Promise<boolean> {
  const options = { relationships: [CONSISTENT_WITH], limit: Number.POSITIVE_INFINITY };
  const { links } = await db.links(nodeA.id, options);
  return links.some((link) => link.sourceId === nodeB.id || link.targetId === nodeB.id);
}
