import type { MemoryStore } from "./memory-store.js";

/** Whether a store has no memory, forgotten or not, and no other node. It may have tombstones. */
export async function holdsNoRecords(store: MemoryStore): Promise<boolean> {
  const limit = 1;
  const pages = await Promise.all([
    store.list({ filter: { includeDeleted: true }, orderBy: "sequence", descending: false, limit }),
    store.entries({ kind: "Persona", limit }),
    store.entries({ kind: "Trace", limit }),
    store.graphRecords({ limit }),
  ]);
  return pages.every(({ items }) => items.length === 0);
}
