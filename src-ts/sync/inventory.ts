// Everything that a store holds, but for its vectors, by id and in the order of writing.

import type { MemoryStore } from "../store/memory-store.js";
import { pagesOf } from "../store/paging.js";
import type { Page, PageQuery } from "../store/queries.js";
import type {
  Entry,
  PlainEdge,
  PlainNode,
  StoredLink,
  StoredMemory,
  Tombstone,
} from "../store/records.js";

export type Edge = StoredLink | PlainEdge;

export interface Inventory {
  memories: Map<string, StoredMemory>;
  entries: Map<string, Entry>;
  nodes: Map<string, PlainNode>;
  edges: Map<string, Edge>;
  tombstones: Map<string, Tombstone>;
  /** The ids of the memories that have no vector. */
  withoutVector: Set<string>;
}

async function all<Item>(list: (page: PageQuery) => Promise<Page<Item>>): Promise<Item[]> {
  const pages: Item[][] = [];
  for await (const page of pagesOf(list)) pages.push(page);
  return pages.flat();
}

function byId<Item extends { id: string }>(items: readonly Item[]): Map<string, Item> {
  return new Map(items.map((item) => [item.id, item]));
}

export async function readInventory(store: MemoryStore): Promise<Inventory> {
  const memories = (withoutVector: boolean): Promise<StoredMemory[]> => {
    const filter = { includeDeleted: true, withoutVector };
    return all((page) => store.list({ filter, orderBy: "sequence", descending: false, ...page }));
  };
  // Others may be writing. Edges are read before their ends, and tombstones last, so that each end
  // is either held or known to be gone.
  const links = await all((page) => store.links(page));
  const graph = await all((page) => store.graphRecords(page));
  const entries = [
    ...(await all((page) => store.entries({ kind: "Trace", ...page }))),
    ...(await all((page) => store.entries({ kind: "Persona", ...page }))),
  ];
  return {
    edges: byId([...links, ...graph.filter((record) => record.kind === "edge")]),
    nodes: byId(graph.filter((record) => record.kind === "node")),
    entries: byId(entries.reverse()),
    memories: byId(await memories(false)),
    withoutVector: new Set((await memories(true)).map(({ id }) => id)),
    tombstones: byId(await all((page) => store.tombstones(page))),
  };
}

export function isLink(edge: Edge): edge is StoredLink {
  return "sourceId" in edge;
}

/** An edge's source, label and target. */
export function shapeOf(edge: Edge): [string, string, string] {
  return isLink(edge)
    ? [edge.sourceId, edge.relationship, edge.targetId]
    : [edge.from, edge.label, edge.to];
}

/** The same order in every copy: by time, then by id. */
export function oldestFirst(
  a: { timestamp: number; id: string },
  b: { timestamp: number; id: string },
): number {
  return a.timestamp - b.timestamp || (a.id < b.id ? -1 : 1);
}

/** Groups the items that have a name. */
export function groupsOf<Item>(
  items: Iterable<Item>,
  nameOf: (item: Item) => readonly unknown[] | null,
): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const name = nameOf(item);
    if (name === null) continue;
    const text = JSON.stringify(name);
    if (!groups.get(text)?.push(item)) groups.set(text, [item]);
  }
  return [...groups.values()];
}
