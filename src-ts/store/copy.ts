// Copies one store into another a page at a time, with ids, versions and vectors as they are.

import type { Change } from "./changes.js";
import type { MemoryStore } from "./memory-store.js";
import { pagesOf } from "./paging.js";
import type { Entry, EntryKind, StoredMemory } from "./records.js";

/** How many records of each sort were read. */
export interface CopyCounts {
  memories: number;
  links: number;
  entries: number;
  plainNodes: number;
  plainEdges: number;
  tombstones: number;
}

function copyOfMemory({ sequence: _, version, vectors = [], ...memory }: StoredMemory): Change {
  return { op: "add", memory, vectors, version };
}

/**
 * Copies everything in `source`, which must not change meanwhile. Each page is one transaction, and
 * records that `target` already holds are passed over, so an interrupted copy can be run again.
 */
export async function copyStore(
  source: MemoryStore,
  target: MemoryStore,
  onProgress?: (records: number) => void,
): Promise<CopyCounts> {
  const { model, settings } = await source.info();
  const context = { now: Date.now(), model };
  let records = 0;

  async function copy<Item>(
    pages: AsyncIterable<Item[]>,
    toChange: (item: Item) => Change,
  ): Promise<number> {
    const before = records;
    for await (const items of pages) {
      await target.write(items.map(toChange), context);
      records += items.length;
      onProgress?.(records);
    }
    return records - before;
  }

  const everyMemory = { filter: { includeDeleted: true }, includeVectors: true, descending: false };
  const tombstones = await copy(
    pagesOf((page) => source.tombstones(page)),
    (tombstone) => ({ op: "erase", ...tombstone }),
  );
  const memories = await copy(
    pagesOf((page) => source.list({ ...everyMemory, orderBy: "sequence", ...page })),
    copyOfMemory,
  );
  const links = await copy(
    pagesOf((page) => source.links(page)),
    (link) => ({ op: "link", link }),
  );
  let entries = 0;
  for (const kind of ["Persona", "Trace"] as const) {
    entries += await copy(entryPages(source, kind), (entry) => ({ op: "entry", entry }));
  }
  let plainNodes = 0;
  const plain = await copy(
    pagesOf((page) => source.graphRecords(page)),
    (record) => {
      if (record.kind === "node") plainNodes++;
      return { op: "graph", record };
    },
  );
  await target.write(
    Object.entries(settings).map(([name, value]) => ({ op: "setting", name, value })),
    context,
  );
  return { memories, links, entries, plainNodes, plainEdges: plain - plainNodes, tombstones };
}

/** Entries are listed last written first, so those of one time are gathered and turned round. */
async function* entryPages(source: MemoryStore, kind: EntryKind): AsyncGenerator<Entry[]> {
  let held: Entry[] = [];
  for await (const items of pagesOf((page) => source.entries({ kind, ...page }))) {
    held = held.concat(items);
    const lastTime = held.at(-1)?.timestamp;
    const whole = held.findIndex(({ timestamp }) => timestamp === lastTime);
    yield held.splice(0, whole).reverse();
  }
  yield held.reverse();
}
