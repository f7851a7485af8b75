import { type CandidateLookup, type CandidateSet, idOfRow } from "../store/candidates.js";
import type { MemoryStore } from "../store/memory-store.js";
import type { StoredMemory } from "../store/records.js";

/** The store's own lookup, or else one that fetches whole memories once, with their texts. */
export function lookupFor(store: MemoryStore, set: CandidateSet, scope?: string): CandidateLookup {
  if (set.lookup) return set.lookup;
  const fetched = new Map<number, StoredMemory | null>();
  return {
    async texts(rows) {
      const ids = rows.map((row) => idOfRow(set.rows, row));
      // With the scope, a server looks in one partition.
      const memories = await store.get(ids, { scope });
      for (const [at, row] of rows.entries()) fetched.set(row, memories[at] ?? null);
      return memories.map((memory) => memory?.content ?? null);
    },
    async memories(rows) {
      return rows.map((row) => {
        const memory = fetched.get(row);
        return memory ? { memory } : null;
      });
    },
  };
}
