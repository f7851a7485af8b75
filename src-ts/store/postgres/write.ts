// Sends a batch of changes to the `write` routine: in one statement, unless it is large.

import { setTimeout as sleep } from "node:timers/promises";
import type { Change, Outcome, WriteContext } from "../changes.js";
import type { StoreOptions } from "../memory-store.js";
import { type Database, type Run, runOne } from "./database.js";
import { scopeId } from "./encoding.js";
import { sqlState } from "./errors.js";
import type { Footprint } from "./footprint.js";
import { encodePart, type Part } from "./parts.js";
import { SCHEMA_VERSION } from "./schema/migrate.js";
import { json, jsonText, STORE, sql } from "./sql.js";
import { encodeVectorArray } from "./vectors.js";

/** What the server answers to a write. */
export interface WriteResult {
  outcomes: Outcome[];
  /** The ids of scopes that have grown large and have no HNSW index. */
  unindexed: string[];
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
  const first = await encodePart(changes, 0);

  function send(run: Run, part: Part): Promise<WriteResult> {
    const statement = sql`
      SELECT * FROM ${STORE}.write(
        ${json(part === first ? plan : null)}, ${jsonText(part.json)},
        ${encodeVectorArray(part.vectors, database.catalog.vectorTypeId)},
        ${context.model}, ${context.now}, ${database.address.hnswThreshold})`;
    return runOne<WriteResult>(run, statement);
  }

  /** Each part is encoded while the server writes the one before. */
  async function sendInParts(run: Run): Promise<WriteResult> {
    // If this machine vanished between two parts, its locks would stay until TCP gave up.
    await run(sql`SET LOCAL idle_in_transaction_session_timeout = '2min'`);
    const results: WriteResult[] = [];
    for (let part: Part | null = first; part; ) {
      const sent: Promise<WriteResult> = send(run, part);
      const next: Promise<Part> | null =
        part.end < changes.length ? encodePart(changes, part.end) : null;
      await Promise.allSettled([sent, next]);
      results.push(await sent);
      part = await next;
    }
    return {
      outcomes: results.flatMap(({ outcomes }) => outcomes),
      unindexed: results.flatMap(({ unindexed }) => unindexed),
    };
  }

  const deadline = performance.now() + options.busyTimeoutMs;
  for (let attempt = 1; ; attempt++) {
    try {
      return await (first.end === changes.length
        ? send(database.run, first)
        : database.transaction(sendInParts));
    } catch (error) {
      // A deadlock, or a race for one id from two scopes, rolls back whole and is safe to repeat.
      const lostRace = /^(40001|40P01|23505)$/.test(sqlState(error) ?? "");
      if (!lostRace || (attempt > 1 && performance.now() > deadline)) throw error;
      await sleep(Math.random() * 10 * attempt);
    }
  }
}
