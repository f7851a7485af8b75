// The changes that take one side to the union, in an order that never has two memories hold one key.

import type { Change } from "../store/changes.js";
import type { StoredMemory } from "../store/records.js";
import { type Inventory, isLink } from "./inventory.js";
import type { SyncCounts } from "./types.js";
import { isSameRecord, type Union } from "./union.js";

export interface Plan {
  /** Additions and `setVectors` have no vectors yet: the other side gives them when they are written. */
  changes: Change[];
  counts: SyncCounts;
}

function updateTo(memory: StoredMemory): Change {
  const { entities, type, importance, timestamp, occurredAt, author, thread, key } = memory;
  const { id, version, metadata, summaryLevel, deletedAt } = memory;
  const fields = { entities, type, importance, timestamp, occurredAt, author, thread, key };
  return { op: "update", id, version, fields: { ...fields, metadata, summaryLevel, deletedAt } };
}

export function planFor(
  side: Inventory,
  other: Inventory,
  union: Union,
  isMerged: (id: string) => boolean,
): Plan {
  const counts: SyncCounts = {
    memoriesAdded: 0,
    memoriesUpdated: 0,
    memoriesErased: 0,
    memoriesMerged: 0,
    links: 0,
    persona: 0,
    traces: 0,
    graphRecords: 0,
    tombstones: 0,
  };
  const counterOf = (id: string, holder: Inventory | Union): keyof SyncCounts => {
    if (holder.memories.has(id)) return isMerged(id) ? "memoriesMerged" : "memoriesErased";
    const [entry, edge] = [holder.entries.get(id), holder.edges.get(id)];
    if (entry) return entry.kind === "Persona" ? "persona" : "traces";
    if (edge && isLink(edge)) return "links";
    return edge || holder.nodes.has(id) ? "graphRecords" : "tombstones";
  };
  const releases: Change[] = [];
  const rest: Change[] = [];

  for (const tombstone of union.tombstones.values()) {
    const { id } = tombstone;
    if (side.tombstones.has(id)) continue;
    // Without its key, a twin's tombstone is free to name its successor, and bars no import.
    if (isMerged(id) && side.memories.has(id))
      releases.push({ op: "update", id, fields: { key: null } });
    releases.push({ op: "erase", ...tombstone });
    counts[counterOf(id, side)]++;
  }

  for (const memory of union.memories.values()) {
    const { id, version, sequence: _, ...fields } = memory;
    const held = side.memories.get(id);
    if (!held) {
      const unused = { ...fields, id, accessCount: 0, lastAccessed: null };
      rest.push({ op: "add", memory: unused, version, vectors: [] });
      counts.memoriesAdded++;
      continue;
    }
    const differs = !isSameRecord(held, memory);
    const gainsVectors =
      side.withoutVector.has(id) && other.memories.has(id) && !other.withoutVector.has(id);
    if (differs)
      (memory.key === null || memory.deletedAt !== null ? releases : rest).push(updateTo(memory));
    if (gainsVectors) rest.push({ op: "setVectors", id, vectors: [] });
    if (differs || gainsVectors) counts.memoriesUpdated++;
  }

  const copy = (record: { id: string }, held: object | undefined, change: Change): void => {
    if (held && isSameRecord(held, record)) return;
    rest.push(change);
    counts[counterOf(record.id, union)]++;
  };
  for (const entry of union.entries.values())
    copy(entry, side.entries.get(entry.id), { op: "entry", entry });
  for (const record of union.nodes.values())
    copy(record, side.nodes.get(record.id), { op: "graph", record });
  for (const edge of union.edges.values()) {
    copy(
      edge,
      side.edges.get(edge.id),
      isLink(edge) ? { op: "link", link: edge } : { op: "graph", record: edge },
    );
  }
  return { changes: [...releases, ...rest], counts };
}
