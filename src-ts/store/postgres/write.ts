// Sends a batch of changes to the `write` routine: in one statement, unless it is very large.

import { setTimeout as sleep } from "node:timers/promises";
import { analyze } from "../analysis.js";
import type { Change, Outcome, WriteContext } from "../changes.js";
import type { StoreOptions } from "../memory-store.js";
import type { MemoryFields } from "../records.js";
import { type Database, type Run, runOne } from "./database.js";
import { scopeId } from "./encoding.js";
import { sqlState } from "./errors.js";
import { SCHEMA_VERSION } from "./schema/migrate.js";
import { json, STORE, sql } from "./sql.js";
import { encodeVector, encodeVectorArray, toUnit } from "./vectors.js";

/** A statement's size is kept far below the server's limit of 256 MB in a `jsonb`. */
const PART_BYTES = 8 * 2 ** 20;
const MOST_TERM_COUNT = 255;

/** What a write will touch, so that it can lock all of that before it starts. */
export interface Footprint {
  scopes: Set<string | null>;
  /** Records that are named without their scope. */
  ids: Set<string>;
  erasedIds: string[];
  wholeStore: boolean;
}

/** What the server answers to a write. */
export interface WriteResult {
  outcomes: Outcome[];
  /** The ids of scopes that have grown large and have no HNSW index. */
  unindexed: string[];
}

/** Works out a write's footprint. */
export function footprintOf(changes: readonly Change[]): Footprint {
  const found: Footprint = { scopes: new Set(), ids: new Set(), erasedIds: [], wholeStore: false };
  for (const change of changes) {
    switch (change.op) {
      case "add":
        found.scopes.add(change.memory.scope);
        if (change.resolves !== undefined) found.ids.add(change.resolves);
        break;
      case "forget":
      case "update":
      case "setVectors":
        found.ids.add(change.id);
        break;
      case "link":
        found.ids.add(change.link.sourceId).add(change.link.targetId);
        break;
      case "entry":
        found.scopes.add(change.entry.scope);
        break;
      case "graph":
        // The plain graph shares the lock of the entries that have no scope.
        found.scopes.add(null);
        if (change.record.kind === "edge") found.ids.add(change.record.from).add(change.record.to);
        break;
      case "erase":
        found.ids.add(change.id);
        found.erasedIds.push(change.id);
        break;
      case "eraseScope":
        found.scopes.add(change.scope);
        break;
      case "dropVectors":
      case "clear":
        found.wholeStore = true;
        break;
      case "setting":
        break;
    }
  }
  return found;
}

/** Applies the changes in one transaction. */
export async function writeChanges(
  database: Database,
  changes: readonly Change[],
  { scopes, ids, ...footprint }: Footprint,
  context: WriteContext,
  options: StoreOptions,
): Promise<WriteResult> {
  const plan = {
    ...footprint,
    scopeIds: [...scopes].map(scopeId),
    ids: [...ids],
    version: SCHEMA_VERSION,
    durable: options.durability === "full",
    // To the server, 0 would mean no limit.
    lockTimeoutMs: Math.min(Math.max(Math.ceil(options.busyTimeoutMs), 1), 2 ** 31 - 1),
  };
  const parts = splitIntoParts(changes);

  async function send(run: Run): Promise<WriteResult> {
    // If this machine vanished between two parts, its locks would stay until TCP gave up.
    if (parts.length > 1) await run(sql`SET LOCAL idle_in_transaction_session_timeout = '2min'`);
    const results: WriteResult[] = [];
    for (const part of parts) {
      const vectors: Float32Array[] = [];
      const encoded = part.map((change) => encodeChange(change, vectors));
      const statement = sql`
        SELECT * FROM ${STORE}.write(
          ${json(results.length === 0 ? plan : null)}, ${json(encoded)},
          ${encodeVectorArray(vectors, database.catalog.vectorTypeId)},
          ${context.model}, ${context.now}, ${database.address.hnswThreshold})`;
      results.push(await runOne<WriteResult>(run, statement));
    }
    return {
      outcomes: results.flatMap(({ outcomes }) => outcomes),
      unindexed: results.flatMap(({ unindexed }) => unindexed),
    };
  }

  const deadline = performance.now() + options.busyTimeoutMs;
  for (let attempt = 1; ; attempt++) {
    try {
      return await (parts.length === 1 ? send(database.run) : database.transaction(send));
    } catch (error) {
      // A deadlock, or a race for one id from two scopes, rolls back whole and is safe to repeat.
      const lostRace = /^(40001|40P01|23505)$/.test(sqlState(error) ?? "");
      if (!lostRace || (attempt > 1 && performance.now() > deadline)) throw error;
      await sleep(Math.random() * 10 * attempt);
    }
  }
}

function splitIntoParts(changes: readonly Change[]): Change[][] {
  const parts: Change[][] = [[]];
  let bytes = 0;
  for (const change of changes) {
    if (bytes > PART_BYTES) {
      parts.push([]);
      bytes = 0;
    }
    parts.at(-1)?.push(change);
    const vectors = "vectors" in change ? change.vectors : [];
    bytes += JSON.stringify({ ...change, vectors: null }).length;
    bytes += vectors.reduce((sum, vector) => sum + vector.byteLength, 0);
  }
  return parts;
}

/** A change as the routines read it. Its vectors are appended to `batch`. */
function encodeChange(change: Change, batch: Float32Array[]): object {
  switch (change.op) {
    case "add": {
      const { memory, vectors, version, relationships, autoLink, ...rest } = change;
      return {
        ...rest,
        ...describeVectors(vectors, batch),
        relationships: relationships?.length ? relationships : undefined,
        autoLink: autoLink && memory.entities.length > 0 ? autoLink : undefined,
        authorTerms: authorTerms(memory.author),
        columns: {
          ...memoryColumns(memory),
          ...keywordColumns(memory.content),
          scope_id: scopeId(memory.scope),
          vector_count: vectors.length,
          version,
        },
      };
    }
    case "update": {
      const { op, id, fields, version } = change;
      const columns = { ...memoryColumns(fields), version };
      return { op, id, columns, authorTerms: authorTerms(fields.author) };
    }
    case "setVectors":
      return { op: change.op, id: change.id, ...describeVectors(change.vectors, batch) };
    case "link": {
      const { sourceId, targetId, timestamp, ...same } = change.link;
      const columns = { ...same, source_id: sourceId, target_id: targetId, stored_at: timestamp };
      return { op: change.op, columns };
    }
    case "entry": {
      const { timestamp, memoryIds, ...same } = change.entry;
      const scope_id = scopeId(same.scope);
      const columns = { ...same, scope_id, stored_at: timestamp, memory_ids: memoryIds };
      return { op: change.op, replace: change.replace, columns };
    }
    case "eraseScope":
      return { op: change.op, scopeId: scopeId(change.scope) };
    default:
      return change;
  }
}

function memoryColumns(fields: Partial<MemoryFields>): object {
  const { timestamp, occurredAt, summaryLevel, accessCount, lastAccessed, deletedAt, ...same } =
    fields;
  return {
    ...same,
    stored_at: timestamp,
    occurred_at: occurredAt,
    summary_level: summaryLevel,
    access_count: accessCount,
    last_accessed: lastAccessed,
    deleted_at: deletedAt,
  };
}

function keywordColumns(content: string): object {
  const [text] = analyze([content]);
  const counts = new Map<string, number>();
  for (const term of text?.terms ?? []) {
    counts.set(term, Math.min((counts.get(term) ?? 0) + 1, MOST_TERM_COUNT));
  }
  return { terms: Object.fromEntries(counts), word_count: text?.length };
}

function authorTerms(author: string | null | undefined): string[] | undefined {
  return typeof author === "string" ? analyze([author])[0]?.terms : undefined;
}

function describeVectors(vectors: readonly Float32Array[], batch: Float32Array[]): object {
  const firstVector = batch.length + 1;
  const originals = vectors.map((vector) => {
    const unit = toUnit(vector);
    batch.push(unit);
    return unit === vector ? null : encodeVector(vector).toString("base64");
  });
  return { firstVector, originals };
}
