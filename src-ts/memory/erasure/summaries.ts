// Takes an erased memory out of the summaries made from it, at every level.
//
// Content never changes in a store, so each such summary is erased, and written anew from the
// members that remain. No model is called: an erasure must not depend on one being at hand.

import type { Change } from "../../store/changes.js";
import type { MemoryFields, StoredLink, StoredMemory } from "../../store/records.js";
import { fetchMemories, type MemoryContext } from "../context.js";
import { newId } from "../ids.js";
import { listLinks } from "../listing.js";
import {
  DEFAULT_MAX_LENGTH,
  extractFrom,
  inheritedFields,
  meanVector,
  SUMMARIZES,
  splitHeading,
} from "../summaries/summary.js";
import { lengthOf } from "../text.js";

/** For each erased id, what takes its place, or null. */
export type Replacements = Map<string, MemoryFields | null>;

/** The changes that go with erasing a memory, and what becomes of it and of each summary. */
export async function rewriteSummaries(
  context: MemoryContext,
  erased: StoredMemory,
): Promise<{ changes: Change[]; replacements: Replacements }> {
  const replacements: Replacements = new Map([[erased.id, null]]);
  const vectors = new Map<string, Float32Array[]>();
  const links = new Map<string, StoredLink>();
  const changes: Change[] = [];

  for (const summary of await summariesAbove(context, erased)) {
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
  return { changes, replacements };
}

/** The id that stands for a memory after the erasure, if any does. */
export function successorOf(id: string, replacements: Replacements): string | undefined {
  return replacements.has(id) ? replacements.get(id)?.id : id;
}

/** A caller may name a link "summarizes" too, so the levels and the scope must agree with it. */
function isMadeFrom(summary: MemoryFields, member: MemoryFields): boolean {
  return summary.scope === member.scope && summary.summaryLevel > member.summaryLevel;
}

/** The summaries made from a memory, and those made from them, the lowest level first. */
async function summariesAbove(
  context: MemoryContext,
  memory: StoredMemory,
): Promise<StoredMemory[]> {
  const found = new Map([[memory.id, memory]]);
  // A map's iterator also visits what is added along the way.
  for (const member of found.values()) {
    const links = await listLinks(context, { targetIds: [member.id], relationships: [SUMMARIZES] });
    const sourceIds = links.map((link) => link.sourceId);
    for (const source of await fetchMemories(context, sourceIds)) {
      if (source && isMadeFrom(source, member)) found.set(source.id, source);
    }
  }
  return [...found.values()].slice(1).sort((a, b) => a.summaryLevel - b.summaryLevel);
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
