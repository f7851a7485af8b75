// The native export: the Python package's document, with what it leaves out in further keys.

import { byCodePoint } from "../../graph/text-order.js";
import { pagesOf } from "../../store/paging.js";
import type {
  EntryKind,
  JsonValue,
  StoredLink,
  StoredMemory,
  Tombstone,
} from "../../store/records.js";
import { VERSION } from "../../version.js";
import { NATIVE_SECTIONS, NATIVE_VERSION, type NativeSection } from "../native-layout.js";

import { byImportance, linksOf, memoriesOf, type Selection } from "./selection.js";

/** How many memories are fetched with their vectors at once. */
const FETCH_SIZE = 256;

interface Place extends Pick<StoredMemory, "id" | "importance"> {
  /** Its rank in the order of writing. */
  order: number;
  live: boolean;
}

/** The document, a piece at a time. Only the memories' ids are held throughout. */
export async function* nativeDocument(selection: Selection): AsyncGenerator<string> {
  const { model, dimensions } = await selection.store.info();
  const contents = await Contents.of(selection);
  const member = (key: string, value: unknown): string => `  "${key}": ${toJson(value, "  ")}`;
  yield `{\n${[
    member("locidb_version", VERSION),
    member("locidb_export", NATIVE_VERSION),
    member("exported_at", pythonTime(selection.now)),
    member("embedding_model", model),
    member("embedding_dimensions", dimensions),
  ].join(",\n")},\n`;
  for (const section of NATIVE_SECTIONS) {
    let separator = "";
    yield `  "${section}": [`;
    for await (const record of contents.section(section)) {
      yield `${separator}\n    ${toJson(record, "    ")}`;
      separator = ",";
    }
    yield separator ? "\n  ],\n" : "],\n";
  }
  // Last, so that it counts what was written even if another process wrote meanwhile.
  yield `${member("stats", contents.stats())}\n}\n`;
}

class Contents {
  readonly #selection: Selection;
  /** Nothing is filtered, or nothing but the scope. */
  readonly #reach: "database" | "scope" | "memories";
  readonly #places = new Map<string, Place>();
  readonly #written = { nodes: 0, edges: 0, scopes: new Set<string>() };

  private constructor(selection: Selection) {
    const { scope, ...others } = selection.filter;
    const narrowed = Object.values(others).some((value) => value !== undefined);
    this.#reach = narrowed ? "memories" : scope === undefined ? "database" : "scope";
    this.#selection =
      this.#reach === "database" ? { ...selection, filter: { includeDeleted: true } } : selection;
  }

  static async of(selection: Selection): Promise<Contents> {
    const contents = new Contents(selection);
    for await (const { id, importance, deletedAt } of memoriesOf(contents.#selection)) {
      // Under `asOf` a memory that was forgotten later is live.
      const live = deletedAt === null || contents.#reach !== "database";
      contents.#places.set(id, { id, importance, order: contents.#places.size, live });
    }
    return contents;
  }

  section(name: NativeSection): AsyncIterable<object> {
    switch (name) {
      case "nodes":
      case "deleted_nodes":
        return this.#memories(name === "nodes");
      case "edges":
      case "deleted_edges":
        return this.#links(name === "edges");
      case "persona":
        return this.#entries("Persona");
      case "traces":
        return this.#entries("Trace");
      case "graph_nodes":
      case "graph_edges":
        return this.#graph(name === "graph_nodes" ? "node" : "edge");
      case "tombstones":
        return this.#tombstones();
    }
  }

  stats(): object {
    const { nodes, edges, scopes } = this.#written;
    return { total_nodes: nodes, total_edges: edges, scopes: [...scopes].sort(byCodePoint) };
  }

  async *#memories(live: boolean): AsyncGenerator<object> {
    const places = [...this.#places.values()]
      .filter((place) => place.live === live)
      .sort(byImportance);
    for (let start = 0; start < places.length; start += FETCH_SIZE) {
      const some = places.slice(start, start + FETCH_SIZE);
      const memories = await this.#selection.store.get(
        some.map(({ id }) => id),
        { includeVectors: true },
      );
      for (const [index, place] of some.entries()) {
        const memory = memories[index];
        if (!memory) {
          this.#places.delete(place.id);
          continue;
        }
        if (live) {
          this.#written.nodes++;
          this.#written.scopes.add(memory.scope);
        }
        yield nodeOf(memory, place);
      }
    }
  }

  async *#links(live: boolean): AsyncGenerator<object> {
    if (!live && this.#reach !== "database") return;
    let order = 0;
    for await (const link of linksOf(this.#selection)) {
      const [source, target] = [this.#places.get(link.sourceId), this.#places.get(link.targetId)];
      if (!source || !target) continue;
      if ((source.live && target.live) === live) {
        if (live) this.#written.edges++;
        yield edgeOf(link, order);
      }
      order++;
    }
  }

  async *#entries(kind: EntryKind): AsyncGenerator<object> {
    if (this.#reach === "memories") return;
    const { store, filter } = this.#selection;
    const { items } = await store.entries({ kind, scope: filter.scope });
    for (const { id, scope, key, timestamp, memoryIds, data } of items.reverse()) {
      // A trace that an erasure rewrote keeps its first id as its key.
      const own =
        kind === "Persona" ? { key } : { first_id: key ?? undefined, node_ids_used: memoryIds };
      yield { id, timestamp: pythonTime(timestamp), scope, ...own, ...(sorted(data) as object) };
    }
  }

  async *#graph(kind: "node" | "edge"): AsyncGenerator<object> {
    if (this.#reach !== "database") return;
    for await (const page of pagesOf((page) => this.#selection.store.graphRecords(page))) {
      for (const record of page.filter((one) => one.kind === kind)) {
        const own =
          record.kind === "node"
            ? { labels: record.labels }
            : { source_id: record.from, target_id: record.to, label: record.label };
        yield {
          id: record.id,
          ...own,
          properties: sorted(record.properties),
          version: record.version,
        };
      }
    }
  }

  async *#tombstones(): AsyncGenerator<object> {
    if (this.#reach !== "database") return;
    const { items } = await this.#selection.store.tombstones({});
    const name = ({ of, id }: Tombstone): string => of + id;
    items.sort((a, b) => (name(a) < name(b) ? -1 : 1));
    for (const { of, id, keyHash } of items) yield { of, id, key_hash: keyHash };
  }
}

function nodeOf(memory: StoredMemory, { order, live }: Place): object {
  const [embedding = [], ...more] = (memory.vectors ?? []).map((vector) => Array.from(vector));
  return {
    id: memory.id,
    content: memory.content,
    embedding,
    importance: memory.importance,
    timestamp: pythonTime(memory.timestamp),
    entity_tags: memory.entities,
    context_scope: memory.scope,
    summary_level: memory.summaryLevel,
    access_count: memory.accessCount,
    last_accessed: pythonTime(memory.lastAccessed),
    memory_type: memory.type,
    deleted_at: live ? null : pythonTime(memory.deletedAt),
    occurred_at: pythonTime(memory.occurredAt),
    author: memory.author,
    thread: memory.thread,
    key: memory.key,
    metadata: sorted(memory.metadata),
    more_embeddings: more.length > 0 ? more : undefined,
    order,
    version: memory.version,
  };
}

function edgeOf(link: StoredLink, order: number): object {
  return {
    id: link.id,
    source_id: link.sourceId,
    target_id: link.targetId,
    relationship_type: link.relationship,
    strength: link.strength,
    timestamp: pythonTime(link.timestamp),
    properties: link.properties && sorted(link.properties),
    order,
    version: link.version,
  };
}

/** As `datetime.isoformat` writes it, the one form that Python 3.10 reads back. */
function pythonTime(time: number | null): string | null {
  if (time === null) return null;
  return new Date(time)
    .toISOString()
    .replace(/\.(\d{3})Z$/, (_, ms) => `${ms === "000" ? "" : `.${ms}000`}+00:00`);
}

/** A store need not keep the order of keys, and equal databases must give equal documents. */
function sorted(value: JsonValue): JsonValue {
  if (Array.isArray(value)) return value.map(sorted);
  if (typeof value !== "object" || value === null) return value;
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(entries.map(([key, item]) => [key, sorted(item)]));
}

function toJson(value: unknown, indent: string): string {
  return JSON.stringify(value, null, 2)
    .replaceAll("\n", `\n${indent}`)
    .replace(
      /[\u007f-\uffff]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
}
