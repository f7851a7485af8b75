// Takes an erased memory out of the summaries made from it, at every level.
//
// Content never changes in a store, so each such summary is erased, and written anew from the
// members that remain. No model is called: an erasure must not depend on one being at hand.

import type { Change } from "../../store/changes.js";
import { pagesOf } from "../../store/paging.js";
import type { ListQuery } from "../../store/queries.js";
import type { MemoryFields, StoredLink, StoredMemory } from "../../store/records.js";
import { fetchMemories, type MemoryContext } from "../context.js";
import { newId } from "../ids.js";
import { listLinks } from "../listing.js";
import {
  DEFAULT_MAX_LENGTH,
  extractFrom,
  inheritedFields,
  LEVELS,
  meanVector,
  SUMMARIZES,
  splitHeading,
} from "../summaries/summary.js";
import { lengthOf } from "../text.js";

/** For each erased id, what takes its place, or null. */
export type Replacements = Map<string, MemoryFields | null>;

/** Seldom has more been written to a scope while one erasure ran. */
const RECENT_PAGE = 16;

/** The changes that replace summaries, given lowest level first. Adds each to `replacements`. */
export async function rewriteSummaries(
  context: MemoryContext,
  summaries: readonly StoredMemory[],
  replacements: Replacements,
): Promise<Change[]> {
  const vectors = new Map<string, Float32Array[]>();
  const links = new Map<string, StoredLink>();
  const changes: Change[] = [];

  for (const summary of summaries) {
    const [outgoing, incoming] = await Promise.all([
      listLinks(context, { sourceIds: [summary.id] }),
      listLinks(context, { targetIds: [summary.id] }),
    ]);
    for (const link of [...outgoing, ...incoming]) links.set(link.id, link);
    const members = await remainingMembers(context, summary, outgoing, replacements);
    const memory = members.length === 0 ? null : await rewrite(summary, members);
    replacements.set(summary.id, memory);
    changes.push({ op: "erase", of: "node", id: summary.id });
    if (!memory) continue;
    vectors.set(memory.id, await meanVector(context, members, vectors));
    changes.push({ op: "add", memory, vectors: vectors.get(memory.id) ?? [] });
  }

  for (const { id: _id, version: _version, ...link } of links.values()) {
    const sourceId = successorOf(link.sourceId, replacements);
    const targetId = successorOf(link.targetId, replacements);
    if (sourceId && targetId) changes.push({ op: "link", link: { ...link, sourceId, targetId } });
  }
  return changes;
}

/** The id that stands for a memory after the erasure, if any does. */
export function successorOf(id: string, replacements: Replacements): string | undefined {
  return replacements.has(id) ? replacements.get(id)?.id : id;
}

/** A caller may name a link "summarizes" too, so the levels and the scope must agree with it. */
function isMadeFrom(summary: MemoryFields, member: MemoryFields): boolean {
  return summary.scope === member.scope && summary.summaryLevel > member.summaryLevel;
}

/** The memories, the summaries made from them and those made from these, lowest level first. */
export async function withSummariesAbove(
  context: MemoryContext,
  memories: readonly StoredMemory[],
): Promise<StoredMemory[]> {
  const found = new Map(memories.map((memory) => [memory.id, memory]));
  // A map's iterator also visits what is added along the way.
  for (const member of found.values()) {
    const links = await listLinks(context, { targetIds: [member.id], relationships: [SUMMARIZES] });
    const sourceIds = links.map((link) => link.sourceId);
    for (const source of await fetchMemories(context, sourceIds)) {
      if (source && isMadeFrom(source, member)) found.set(source.id, source);
    }
  }
  return [...found.values()].sort((a, b) => a.summaryLevel - b.summaryLevel);
}

/** The `sequence` of a scope's last memory. */
export async function lastSequence({ store }: MemoryContext, scope: string): Promise<number> {
  return (await store.list({ ...lastFirst(scope), limit: 1 })).items[0]?.sequence ?? 0;
}

/**
 * The summaries written to a scope after `sequence` that may have been made from one of `erased`.
 * The links that would tell went with the erasure, so the period has to.
 */
export async function summariesSince(
  { store }: MemoryContext,
  scope: string,
  sequence: number,
  erased: readonly MemoryFields[],
): Promise<StoredMemory[]> {
  const mayHold = (summary: StoredMemory, member: MemoryFields): boolean => {
    const level = LEVELS[member.summaryLevel];
    return (
      summary.summaryLevel === level?.level &&
      level.periodOf(summary.occurredAt) === level.periodOf(member.occurredAt)
    );
  };
  const found: StoredMemory[] = [];
  const listing = pagesOf((page) => store.list({ ...lastFirst(scope), ...page }), RECENT_PAGE);
  for await (const memories of listing) {
    for (const memory of memories) {
      if (memory.sequence <= sequence) return found;
      if (erased.some((member) => mayHold(memory, member))) found.push(memory);
    }
  }
  return found;
}

function lastFirst(scope: string): ListQuery {
  return { filter: { scope, includeDeleted: true }, orderBy: "sequence", descending: true };
}

/** Newest first. */
async function remainingMembers(
  context: MemoryContext,
  summary: StoredMemory,
  outgoing: StoredLink[],
  replacements: Replacements,
): Promise<MemoryFields[]> {
  const links = outgoing.filter((link) => link.relationship === SUMMARIZES);
  const stored = await fetchMemories(context, [...new Set(links.map((link) => link.targetId))]);
  return stored
    .map((member) => (member && replacements.has(member.id) ? replacements.get(member.id) : member))
    .filter((member): member is MemoryFields => !!member && isMadeFrom(summary, member))
    .sort((a, b) => b.occurredAt - a.occurredAt);
}

async function rewrite(summary: StoredMemory, members: MemoryFields[]): Promise<MemoryFields> {
  const { sequence: _sequence, version: _version, ...fields } = summary;
  const [heading, body] = splitHeading(summary);
  const content =
    heading + (await extractFrom(members, Math.max(lengthOf(body), DEFAULT_MAX_LENGTH)));
  return { ...fields, ...inheritedFields(members), id: newId(), content };
}
