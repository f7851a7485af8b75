import type { MemoryStore } from "../../store/memory-store.js";
import { pagesOf } from "../../store/paging.js";
import type { StoreFilter } from "../../store/queries.js";
import type { StoredLink, StoredMemory } from "../../store/records.js";

/** What an export is made from. */
export interface Selection {
  store: MemoryStore;
  filter: StoreFilter;
  now: number;
}

/** The memories that pass, in the order of writing. */
export async function* memoriesOf({ store, filter }: Selection): AsyncGenerator<StoredMemory> {
  const order = { orderBy: "sequence", descending: false } as const;
  for await (const page of pagesOf((page) => store.list({ filter, ...order, ...page })))
    yield* page;
}

/** The links among the memories that pass, in the order of creation. */
export async function* linksOf({ store, filter }: Selection): AsyncGenerator<StoredLink> {
  for await (const page of pagesOf((page) => store.links({ within: filter, ...page }))) yield* page;
}

/** The most important first, and then by id. */
export function byImportance(
  a: Pick<StoredMemory, "importance" | "id">,
  b: Pick<StoredMemory, "importance" | "id">,
): number {
  return b.importance - a.importance || (a.id < b.id ? -1 : 1);
}
