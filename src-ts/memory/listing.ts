// Whole listings from a store, fetched a page at a time.

import { collect } from "../store/paging.js";
import type { EntryQuery, LinkQuery, ListQuery } from "../store/queries.js";
import type { Entry, StoredLink, StoredMemory } from "../store/records.js";
import type { MemoryContext } from "./context.js";

/** The memories of a listing, up to its `limit`. */
export async function listMemories(
  { store }: MemoryContext,
  query: ListQuery,
): Promise<StoredMemory[]> {
  return (await collect((page) => store.list({ ...query, ...page }), query)).items;
}

/** The links of a listing, up to its `limit`. */
export async function listLinks({ store }: MemoryContext, query: LinkQuery): Promise<StoredLink[]> {
  return (await collect((page) => store.links({ ...query, ...page }), query)).items;
}

/** The entries of a listing, up to its `limit`. */
export async function listEntries({ store }: MemoryContext, query: EntryQuery): Promise<Entry[]> {
  return (await collect((page) => store.entries({ ...query, ...page }), query)).items;
}
