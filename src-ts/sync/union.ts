// The state that two copies should both reach. Every choice here depends only on the records, never
// on which side they came from, so copies converge in whatever order they meet.

import { isDeepStrictEqual } from "node:util";
import { isRecord } from "../options.js";
import type { StoredMemory, Tombstone, Versioned } from "../store/records.js";
import { groupsOf, type Inventory, oldestFirst, shapeOf } from "./inventory.js";

/** The part of a record that sync carries. Access counts and the order of writing are each copy's own. */
function carried(record: object): object {
  return { ...record, sequence: 0, accessCount: 0, lastAccessed: null };
}

export function isSameRecord(a: object, b: object): boolean {
  return isDeepStrictEqual(carried(a), carried(b));
}

function canonical(record: object): string {
  return JSON.stringify(carried(record), (_name, value: unknown) =>
    isRecord(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}

/** The higher version. Between equals, a forgotten memory; and then any fixed choice. */
function later<Item extends Versioned>(a: Item, b: Item): Item {
  if (a.version !== b.version) return a.version > b.version ? a : b;
  if (isSameRecord(a, b)) return a;
  const isForgotten = (record: Item): boolean => "deletedAt" in record && record.deletedAt !== null;
  if (isForgotten(a) !== isForgotten(b)) return isForgotten(a) ? a : b;
  return canonical(a) > canonical(b) ? a : b;
}

function merged<Item>(
  a: Map<string, Item>,
  b: Map<string, Item>,
  choose: (a: Item, b: Item) => Item,
): Map<string, Item> {
  const union = new Map(a);
  for (const [id, item] of b) {
    const held = union.get(id);
    union.set(id, held === undefined ? item : choose(held, item));
  }
  return union;
}

/** The records of both sides, which the other modules refine. */
export class Union implements Omit<Inventory, "withoutVector"> {
  readonly memories: Inventory["memories"];
  readonly entries: Inventory["entries"];
  readonly nodes: Inventory["nodes"];
  readonly edges: Inventory["edges"];
  readonly tombstones: Inventory["tombstones"];

  constructor(a: Inventory, b: Inventory) {
    this.memories = merged(a.memories, b.memories, later);
    this.entries = merged(a.entries, b.entries, (entry) => entry);
    this.nodes = merged(a.nodes, b.nodes, later);
    this.edges = merged(a.edges, b.edges, later);
    this.tombstones = merged(a.tombstones, b.tombstones, (held, other) =>
      held.keyHash === null ? other : held,
    );
  }

  /** Marks a record as removed. It stays in its map until `sweep`. */
  bury(of: Tombstone["of"], id: string, keyHash: string | null = null): void {
    if (!this.tombstones.has(id)) this.tombstones.set(id, { of, id, keyHash });
  }

  /** Changes a memory so that the change wins over each side's version of it. */
  revise(memory: StoredMemory, fields: Partial<StoredMemory>): void {
    const version = Math.max(memory.version + 1, fields.version ?? 0);
    this.memories.set(memory.id, { ...memory, ...fields, version });
  }

  /** Drops what has a tombstone, and what that leaves without an end or in double. */
  sweep(): void {
    // Both sides may have set one persona key, or rewritten one trace.
    const entries = [...this.entries.values()].filter(({ id }) => !this.tombstones.has(id));
    const nameOf = ({ kind, scope, key }: (typeof entries)[number]) =>
      key === null ? null : [kind, scope, key];
    for (const rivals of groupsOf(entries, nameOf)) {
      for (const { id } of rivals.sort(oldestFirst).slice(0, -1)) this.bury("node", id);
    }
    for (const edge of this.edges.values()) {
      const [source, , target] = shapeOf(edge);
      if (this.tombstones.has(source) || this.tombstones.has(target)) this.bury("edge", edge.id);
    }
    for (const id of this.tombstones.keys()) {
      for (const records of [this.memories, this.entries, this.nodes, this.edges])
        records.delete(id);
    }
  }
}
