// The records of a database's copy, under the Python package's names: a native export's objects
// and its SQLite file's rows are alike.

import { isId } from "../../memory/ids.js";
import type { JsonObject, JsonValue } from "../../store/records.js";
import { digest } from "../digest.js";
import { readTime } from "../input/dates.js";
import { arrayOf, isObject } from "../input/json.js";
import type { NativeSection } from "../native-layout.js";
import { BadRecord, type ImportRecord } from "./reader.js";

/** A persona value whose id a repeated import finds again. */
export function personaRecord(
  key: string,
  value: string,
  scope: string | null,
  now: number,
): ImportRecord {
  const id = digest("persona", scope, key, value);
  const data = { value: value.toWellFormed() };
  const entry = { id, scope, key: key.toWellFormed(), timestamp: now, memoryIds: [], data };
  return { kind: "entry", entry: { kind: "Persona", ...entry } };
}

/** Converts one copy's records. Memories must come before whatever refers to them. */
export class CopyRecords {
  readonly #now: number;
  readonly #scope: string | undefined;
  /** A memory that moves to another scope is a new one, since its id may be in use where it was. */
  readonly #moved = new Map<string, string>();

  constructor({ now, scope }: { now: number; scope?: string }) {
    this.#now = now;
    this.#scope = scope;
  }

  /** Throws `BadRecord`. */
  convert(section: NativeSection, value: JsonValue, place: string): ImportRecord {
    if (!isObject(value)) throw new BadRecord(`each item of "${section}" must be an object`);
    switch (section) {
      case "nodes":
      case "deleted_nodes":
        return this.#memory(value, place);
      case "edges":
      case "deleted_edges":
        return this.#link(value);
      case "persona":
        return this.#persona(value);
      case "traces":
        return this.#trace(value);
      case "graph_nodes":
      case "graph_edges":
        return this.#graph(section, value);
      case "tombstones":
        return tombstoneOf(value);
    }
  }

  #ownId(record: JsonObject, scope: JsonValue): string {
    const id = idOf(record.id, "id");
    if (this.#scope === undefined || this.#scope === scope) return id;
    const moved = digest(this.#scope, id);
    this.#moved.set(id, moved);
    return moved;
  }

  #reference(value: JsonValue | undefined, name: string): string {
    const id = idOf(value, name);
    return this.#moved.get(id) ?? id;
  }

  /** An edge moves with its ends. */
  #edge(edge: JsonObject): { id: string; from: string; to: string } {
    const from = this.#reference(edge.source_id, "source_id");
    const to = this.#reference(edge.target_id, "target_id");
    const stays = from === idOf(edge.source_id, "") && to === idOf(edge.target_id, "");
    const id = idOf(edge.id, "id");
    return { id: stays ? id : digest(this.#scope, id), from, to };
  }

  #memory(node: JsonObject, place: string): ImportRecord {
    const timestamp = timeOf(node, "timestamp");
    if (timestamp === null) throw new BadRecord("a memory needs a timestamp");
    const scope = node.context_scope ?? "global";
    const { embedding } = node;
    const isEmpty = embedding == null || (Array.isArray(embedding) && embedding.length === 0);
    return {
      kind: "memory",
      place,
      item: {
        content: node.content,
        entities: node.entity_tags,
        scope,
        type: node.memory_type,
        importance: node.importance ?? 0.5,
        author: node.author,
        thread: node.thread,
        occurredAt: new Date(timeOf(node, "occurred_at") ?? timestamp),
        key: node.key,
        metadata: node.metadata,
        autoLink: 0,
      },
      stored: {
        id: this.#ownId(node, scope),
        timestamp,
        summaryLevel: countOf(node, "summary_level") ?? 0,
        accessCount: countOf(node, "access_count") ?? 0,
        lastAccessed: timeOf(node, "last_accessed"),
        deletedAt: timeOf(node, "deleted_at"),
      },
      version: countOf(node, "version"),
      vectors: isEmpty ? undefined : [embedding, ...arrayOf(node.more_embeddings)],
    };
  }

  #link(edge: JsonObject): ImportRecord {
    const { id, from, to } = this.#edge(edge);
    const strength = edge.strength ?? 1;
    // The graph API may have given the edge any strength, which its properties then hold.
    if (typeof strength !== "number" || (!edge.properties && (strength < 0 || strength > 1))) {
      throw new BadRecord("strength must be a number from 0 to 1");
    }
    const link = {
      id,
      sourceId: from,
      targetId: to,
      relationship: nameOf(edge.relationship_type, "relationship_type"),
      strength,
      timestamp: timeOf(edge, "timestamp") ?? this.#now,
      ...(edge.properties != null && { properties: mapOf(edge, "properties") }),
    };
    return { kind: "link", link, version: countOf(edge, "version") };
  }

  #persona(row: JsonObject): ImportRecord {
    const own = row.scope == null ? null : nameOf(row.scope, "scope");
    const [key, value] = [nameOf(row.key, "key"), stringOf(row.value, "value")];
    const record = personaRecord(
      key,
      value,
      this.#scope ?? own,
      timeOf(row, "timestamp") ?? this.#now,
    );
    if (record.kind === "entry" && row.id != null) record.entry.id = this.#ownId(row, own);
    return record;
  }

  #trace(trace: JsonObject): ImportRecord {
    const scope = nameOf(trace.scope ?? "global", "scope");
    const used = listOf(trace, "node_ids_used");
    const data = {
      query: stringOf(trace.query, "query"),
      response: stringOf(trace.response ?? "", "response"),
      metadata: mapOf(trace, "metadata"),
    };
    const id = this.#ownId(trace, scope);
    const entry = {
      id,
      scope: this.#scope ?? scope,
      key: trace.first_id && id === trace.id ? idOf(trace.first_id, "first_id") : null,
      timestamp: timeOf(trace, "timestamp") ?? this.#now,
      memoryIds: used.map((id) => this.#reference(id, "node_ids_used")),
      data,
    };
    return { kind: "entry", entry: { kind: "Trace", ...entry } };
  }

  #graph(section: "graph_nodes" | "graph_edges", value: JsonObject): ImportRecord {
    const common = {
      version: countOf(value, "version") ?? 0,
      properties: mapOf(value, "properties"),
    };
    if (section === "graph_edges") {
      const label = nameOf(value.label, "label");
      return { kind: "graph", record: { kind: "edge", ...this.#edge(value), label, ...common } };
    }
    const labels = listOf(value, "labels").map((label) => stringOf(label, "a label"));
    return { kind: "graph", record: { kind: "node", id: idOf(value.id, "id"), labels, ...common } };
  }
}

function tombstoneOf({ of, id, key_hash: keyHash = null }: JsonObject): ImportRecord {
  if (of !== "node" && of !== "edge")
    throw new BadRecord('a tombstone is of a "node" or an "edge"');
  const tombstone = {
    of,
    id: idOf(id, "id"),
    keyHash: keyHash === null ? null : idOf(keyHash, "key_hash"),
  } as const;
  return { kind: "tombstone", tombstone };
}

/** Python takes any text for an id. One that is no UUID gets 32 digits that stand for it. */
function idOf(value: JsonValue | undefined, name: string): string {
  const text = nameOf(typeof value === "number" ? String(value) : value, name);
  const digits = text.replaceAll("-", "").toLowerCase();
  return isId(digits) ? digits : digest("id", text);
}

function stringOf(value: JsonValue | undefined, name: string): string {
  if (typeof value !== "string") throw new BadRecord(`${name} is missing, or is not text`);
  return value.toWellFormed();
}

function nameOf(value: JsonValue | undefined, name: string): string {
  if (value === "") throw new BadRecord(`${name} is empty`);
  return stringOf(value, name);
}

function listOf(record: JsonObject, name: string): JsonValue[] {
  const value = record[name] ?? [];
  if (!Array.isArray(value)) throw new BadRecord(`${name} must be a list`);
  return value;
}

function mapOf(record: JsonObject, name: string): JsonObject {
  const value = record[name] ?? {};
  if (!isObject(value)) throw new BadRecord(`${name} must be an object`);
  return value;
}

function countOf(record: JsonObject, name: string): number | undefined {
  const value = record[name] ?? undefined;
  if (value === undefined || (Number.isSafeInteger(value) && Number(value) >= 0)) {
    return value as number | undefined;
  }
  throw new BadRecord(`${name} must be a whole number, 0 or more`);
}

function timeOf(record: JsonObject, name: string): number | null {
  const value = record[name];
  if (value == null || value === "") return null;
  const time = readTime(value);
  if (time === undefined) throw new BadRecord(`${name} must be an ISO 8601 time`);
  return time;
}
