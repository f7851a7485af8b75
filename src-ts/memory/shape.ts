// Stored records as the API shows them.

import type { MemoryFields, StoredLink, StoredMemory } from "../store/records.js";
import type { Link, Memory, MemoryType } from "./types.js";

/** A stored memory as plain data. */
export function toMemory(stored: MemoryFields): Memory {
  return {
    id: stored.id,
    content: stored.content,
    entities: stored.entities,
    scope: stored.scope,
    type: stored.type as MemoryType,
    importance: stored.importance,
    timestamp: new Date(stored.timestamp),
    occurredAt: new Date(stored.occurredAt),
    author: stored.author,
    thread: stored.thread,
    key: stored.key,
    metadata: stored.metadata,
    summaryLevel: stored.summaryLevel,
    accessCount: stored.accessCount,
    lastAccessed: stored.lastAccessed === null ? null : new Date(stored.lastAccessed),
    deletedAt: stored.deletedAt === null ? null : new Date(stored.deletedAt),
  };
}

/** A stored vector as the API shows it. */
export function embeddingOf(stored: StoredMemory | null | undefined): number[] | null {
  const vector = stored?.vectors?.[0];
  return vector ? Array.from(vector) : null;
}

/** As `toMemory`, for one that was fetched with its vectors. */
export function toMemoryWithEmbedding(stored: StoredMemory): Memory {
  return { ...toMemory(stored), embedding: embeddingOf(stored) };
}

/** A stored link as plain data. */
export function toLink(stored: Omit<StoredLink, "version">): Link {
  const { id, sourceId, targetId, relationship, strength, timestamp } = stored;
  return { id, sourceId, targetId, relationship, strength, timestamp: new Date(timestamp) };
}

/** Sorts by the time of storing, and then by the order of writing. */
export function oldestFirst(a: StoredMemory, b: StoredMemory): number {
  return a.timestamp - b.timestamp || a.sequence - b.sequence;
}

/** Rounds to some decimal places, with an exact half going to the even digit. */
export function roundHalfEven(value: number, places: number): number {
  // A double lies exactly halfway only if it is an odd multiple of 2^-(places + 1).
  const isHalfway = Math.abs((value * 2 ** (places + 1)) % 2) === 1;
  if (!isHalfway) return Number(value.toFixed(places)) + 0;
  return (2 * Math.round((value * 10 ** places) / 2)) / 10 ** places + 0;
}
