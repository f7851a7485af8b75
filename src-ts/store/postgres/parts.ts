// Changes in the form that the routines read: JSON with the tables' column names, and the vectors
// apart. A large write is cut into parts, one for each statement.

import { setImmediate as nextTurn } from "node:timers/promises";
import { analyze } from "../analysis.js";
import type { AddMemory, Change } from "../changes.js";
import type { MemoryFields } from "../records.js";
import { encodeJson, scopeId } from "./encoding.js";
import { encodeVector, toUnit } from "./vectors.js";

/** Small enough that encoding one part hides behind writing another, and large against a round trip. */
const PART_BYTES = 2 ** 20;
/** How many changes are encoded between two turns of the event loop. */
const CHANGES_PER_TURN = 64;
const MOST_TERM_COUNT = 255;

/** A run of a write's changes. */
export interface Part {
  /** An array, in the stored form. */
  json: string;
  /** At unit length. */
  vectors: Float32Array[];
  /** The index of the first change that is not in it. */
  end: number;
}

/** Encodes the changes from `start` on, until they fill a part. */
export async function encodePart(changes: readonly Change[], start: number): Promise<Part> {
  const encoder = new Encoder();
  const texts: string[] = [];
  let [end, bytes] = [start, 0];
  while (end < changes.length && bytes + encoder.vectorBytes < PART_BYTES) {
    const text = encodeJson(encoder.encode(changes[end++] as Change));
    bytes += text.length;
    if (texts.push(text) % CHANGES_PER_TURN === 0) await nextTurn();
  }
  return { json: `[${texts.join()}]`, vectors: encoder.vectors, end };
}

/** Gathers one part's vectors, and works out once what its memories repeat. */
class Encoder {
  readonly vectors: Float32Array[] = [];
  vectorBytes = 0;
  private readonly scopeId = memoized(scopeId);
  private readonly termsOf = memoized((author: string) => analyze([author])[0]?.terms);

  encode(change: Change): object {
    switch (change.op) {
      case "add":
        return this.addition(change);
      case "update": {
        const { op, id, fields, version } = change;
        const columns = { ...changedColumns(fields), version };
        return { op, id, columns, authorTerms: this.authorTerms(fields.author) };
      }
      case "setVectors": {
        const firstVector = this.vectors.length + 1;
        return { op: change.op, id: change.id, firstVector, originals: this.keep(change.vectors) };
      }
      case "link": {
        const { sourceId, targetId, timestamp, ...same } = change.link;
        const columns = { ...same, source_id: sourceId, target_id: targetId, stored_at: timestamp };
        return { op: change.op, columns };
      }
      case "entry": {
        const { timestamp, memoryIds, ...same } = change.entry;
        const scope_id = this.scopeId(same.scope);
        const columns = { ...same, scope_id, stored_at: timestamp, memory_ids: memoryIds };
        return { op: change.op, replace: change.replace, columns };
      }
      case "eraseScope":
        return { op: change.op, scopeId: this.scopeId(change.scope) };
      default:
        return change;
    }
  }

  /** Flat, with no spread and no nulls, since an import spends its time on making and parsing these. */
  private addition(change: AddMemory): object {
    const { memory, relationships, autoLink } = change;
    const [text] = analyze([memory.content]);
    return {
      op: change.op,
      resolves: change.resolves,
      respectRemovals: change.respectRemovals,
      relationships: relationships?.length ? relationships : undefined,
      autoLink: autoLink && memory.entities.length > 0 ? autoLink : undefined,
      authorTerms: this.authorTerms(memory.author),
      firstVector: this.vectors.length + 1,
      originals: this.keep(change.vectors),
      scope_id: this.scopeId(memory.scope),
      id: memory.id,
      version: change.version,
      stored_at: memory.timestamp,
      occurred_at: memory.occurredAt,
      access_count: memory.accessCount,
      summary_level: memory.summaryLevel,
      word_count: text?.length,
      vector_count: change.vectors.length,
      deleted_at: memory.deletedAt ?? undefined,
      last_accessed: memory.lastAccessed ?? undefined,
      importance: memory.importance,
      terms: countsOf(text?.terms ?? []),
      thread: memory.thread ?? undefined,
      author: memory.author ?? undefined,
      entities: memory.entities,
      type: memory.type,
      scope: memory.scope,
      key: memory.key ?? undefined,
      metadata: memory.metadata ?? undefined,
      content: memory.content,
    };
  }

  private authorTerms(author: string | null | undefined): string[] | undefined {
    return typeof author === "string" ? this.termsOf(author) : undefined;
  }

  /** Adds the vectors to the part. For each, gives its own bytes if it was not at unit length. */
  private keep(vectors: readonly Float32Array[]): (string | null)[] {
    return vectors.map((vector) => {
      const unit = toUnit(vector);
      this.vectors.push(unit);
      this.vectorBytes += unit.byteLength;
      return unit === vector ? null : encodeVector(vector).toString("base64");
    });
  }
}

function changedColumns(fields: Partial<MemoryFields>): object {
  const { timestamp, occurredAt, summaryLevel, deletedAt, ...same } = fields;
  return {
    ...same,
    stored_at: timestamp,
    occurred_at: occurredAt,
    summary_level: summaryLevel,
    deleted_at: deletedAt,
  };
}

function countsOf(terms: readonly string[]): Record<string, number> {
  // With no prototype, "constructor" is a term like any other, and V8 makes no class for each text.
  const counts: Record<string, number> = Object.create(null);
  for (const term of terms) counts[term] = Math.min((counts[term] ?? 0) + 1, MOST_TERM_COUNT);
  return counts;
}

function memoized<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as Value;
  };
}
