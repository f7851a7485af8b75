// Runs one set of tests against every implementation of `MemoryStore`.

import { describe, expect, onTestFinished } from "vitest";
import type { LociErrorCode } from "../../../src-ts/errors.js";
import type { AddMemory, Change, Outcome } from "../../../src-ts/store/changes.js";
import type { MemoryStore, StoreOptions } from "../../../src-ts/store/memory-store.js";
import { openStore } from "../../../src-ts/store/open.js";
import type { Page, PageQuery, StoreFilter } from "../../../src-ts/store/queries.js";
import type { Entry, MemoryFields, StoredMemory } from "../../../src-ts/store/records.js";
import { tempPostgresUrl } from "../../support/postgres.js";
import { tempPath } from "../../support/temp.js";

export const NOW = 1_700_000_000_000;

/** Text that a careless encoding, or a careless query, would change. */
export const AWKWARD = 'a\0b\x01\x01\x02 \\u0000 \\\0 \'); -- "$1" {x,y} % 🦀 é\n';

export const OPTIONS: StoreOptions = {
  readOnly: false,
  exclusive: false,
  create: true,
  busyTimeoutMs: 60_000,
  durability: "normal",
};

export interface Backend {
  /** A place where there is no store yet. */
  location(): Promise<string>;
  /** A new store that holds these changes. */
  storeWith(...changes: Change[]): Promise<MemoryStore>;
}

function backend(location: Backend["location"]): Backend {
  return {
    location,
    async storeWith(...changes) {
      const store = await open(await location());
      await write(store, ...changes);
      return store;
    },
  };
}

export const FILE = backend(async () => tempPath());
export const POSTGRES = backend(tempPostgresUrl);

/** Declares the tests once for each backend. */
export function describeStores(title: string, tests: (backend: Backend) => void): void {
  describe(`${title}, in a file`, () => tests(FILE));
  describe(`${title}, on PostgreSQL`, () => tests(POSTGRES));
}

/** Opens a store until the running test ends. */
export async function open(
  location: string,
  options: Partial<StoreOptions> = {},
): Promise<MemoryStore> {
  const store = await openStore(location, { ...OPTIONS, ...options });
  onTestFinished(() => store.close());
  return store;
}

/** Tests name records by number. */
export function id(number: number): string {
  return number.toString(16).padStart(32, "0");
}

/** The numbers of these records. */
export function numbers(records: readonly { id: string }[]): number[] {
  return records.map((record) => Number.parseInt(record.id, 16));
}

export function vector(...values: number[]): Float32Array {
  return Float32Array.from(values);
}

export function fields(number: number, given: Partial<MemoryFields> = {}): MemoryFields {
  return {
    id: id(number),
    content: `memory ${number}`,
    entities: [],
    scope: "global",
    type: "memory",
    importance: 0.5,
    timestamp: NOW,
    occurredAt: NOW,
    author: null,
    thread: null,
    key: null,
    metadata: null,
    summaryLevel: 0,
    accessCount: 0,
    lastAccessed: null,
    deletedAt: null,
    ...given,
  };
}

export function add(
  number: number,
  given: Partial<MemoryFields> = {},
  options: Partial<AddMemory> = {},
): AddMemory {
  return { op: "add", memory: fields(number, given), vectors: [], ...options };
}

export function link(source: number, target: number, more: object = {}): Change {
  const ends = { sourceId: id(source), targetId: id(target) };
  return {
    op: "link",
    link: { ...ends, relationship: "to", strength: 1, timestamp: NOW, ...more },
  };
}

export function entry(number: number, given: Partial<Entry> = {}): Entry {
  const base = { scope: "global", key: null, timestamp: NOW, memoryIds: [], data: {} };
  return { id: id(number), kind: "Trace", ...base, ...given };
}

export function erase(number: number, of: "node" | "edge" = "node"): Change {
  return { op: "erase", of, id: id(number) };
}

export function write(store: MemoryStore, ...changes: Change[]): Promise<Outcome[]> {
  return store.write(changes, { now: NOW, model: "test" });
}

export async function statuses(store: MemoryStore, ...changes: Change[]): Promise<string[]> {
  return (await write(store, ...changes)).map(({ status }) => status);
}

export async function get(store: MemoryStore, number: number): Promise<StoredMemory | null> {
  return (await store.get([id(number)], { includeVectors: true }))[0] ?? null;
}

/** The numbers of the memories that pass, in the order of writing. */
export async function passing(store: MemoryStore, filter: StoreFilter = {}): Promise<number[]> {
  return numbers((await store.list({ filter, orderBy: "sequence", descending: false })).items);
}

/** Every link, as `source relationship target`. */
export async function linksOf(store: MemoryStore, query: object = {}): Promise<string[]> {
  return (await store.links(query)).items.map(({ sourceId, relationship, targetId }) => {
    const [source, target] = numbers([{ id: sourceId }, { id: targetId }]);
    return `${source} ${relationship} ${target}`;
  });
}

/** All that a store holds. */
export async function contents(store: MemoryStore): Promise<object> {
  const everything = { filter: { includeDeleted: true }, includeVectors: true, descending: false };
  const { model, dimensions, settings } = await store.info();
  return {
    ...{ model, dimensions, settings },
    memories: await store.list({ ...everything, orderBy: "sequence" }),
    links: await store.links({}),
    persona: await store.entries({ kind: "Persona" }),
    traces: await store.entries({ kind: "Trace" }),
    graph: await store.graphRecords({}),
    tombstones: (await store.tombstones({})).items.sort((one, other) =>
      `${one.of}${one.id}`.localeCompare(`${other.of}${other.id}`),
    ),
    authors: (await store.authors(["ada"], {})).sort(),
    check: await store.check(),
  };
}

/** Follows a listing's cursors to its end. */
export async function inPages<Item>(
  limit: number,
  list: (page: PageQuery) => Promise<Page<Item>>,
): Promise<Item[]> {
  let page = await list({ limit });
  const items = [...page.items];
  while (page.cursor !== null) {
    page = await list({ limit, cursor: page.cursor });
    items.push(...page.items);
  }
  return items;
}

export async function expectCode(call: Promise<unknown>, code: LociErrorCode): Promise<void> {
  await expect(call).rejects.toMatchObject({ name: "LociError", code });
}

/** Numbers from 0 up to 1 that repeat for a seed. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}

export function cosine(one: Float32Array, other: Float32Array): number {
  const product = one.reduce((sum, value, index) => sum + value * Number(other[index]), 0);
  return product / (Math.hypot(...one) * Math.hypot(...other)) || 0;
}
