// A large scope gets an HNSW index of its own: a partial index on its partition. No other scope's
// vectors crowd its results, and small scopes pay nothing for it when they write.

import { type Database, type Run, runOne } from "./database.js";
import { LOCK_CLASS } from "./schema/entry-points.js";
import { PGVECTOR, quote, raw, STORE, sql } from "./sql.js";

/** The most that pgvector's HNSW takes, at half precision. Past it every scan is exact. */
const MOST_DIMENSIONS = 4000;

/** A concurrent build waits for older transactions, and one of those may never end. */
const LOCK_TIMEOUT = "30s";

/**
 * Builds indexes after the writing that calls for them, which is many times quicker than keeping
 * one up to date during an import. Searches are exact until an index is ready.
 */
export class HnswIndexes {
  private readonly due = new Set<string>();
  private readonly tried = new Set<string>();
  private building: Promise<void> = Promise.resolve();

  constructor(private readonly database: Database) {}

  /** Notes scopes that need an index. */
  request(scopeIds: readonly string[]): void {
    for (const scopeId of scopeIds) if (!this.tried.has(scopeId)) this.due.add(scopeId);
  }

  /** Starts the builds that are due, and resolves when all have ended. It never rejects. */
  buildDue(): Promise<void> {
    for (const scopeId of this.due) {
      this.tried.add(scopeId);
      this.building = this.building.then(() => this.buildOrWarn(scopeId));
    }
    this.due.clear();
    return this.building;
  }

  /** Builds every index that is missing, and drops those that no longer serve a large scope. */
  async reconcile(): Promise<void> {
    await this.buildDue();
    const { schema, hnswThreshold } = this.database.address;
    const scopes = await this.database.run<{ scopeId: string }>(sql`
      SELECT scope_id AS "scopeId" FROM ${STORE}.scopes WHERE vector_count >= ${hnswThreshold}
      UNION
      SELECT split_part(relname, '_', 2)::uuid FROM pg_class
      WHERE relnamespace = ${quote(schema)}::regnamespace AND relname LIKE 'hnsw\\_%'`);
    for (const { scopeId } of scopes) await this.update(scopeId);
  }

  private async buildOrWarn(scopeId: string): Promise<void> {
    try {
      await this.update(scopeId);
      this.tried.delete(scopeId);
    } catch (error) {
      process.emitWarning(
        "A large scope has no HNSW index, so its searches are exact and slower. Run loci vacuum " +
          `as the owner of the tables. ${(error as Error).message}`,
        { code: "LOCI_NO_HNSW_INDEX" },
      );
    }
  }

  /** Does nothing if another process is already at work on this scope. */
  private update(scopeId: string): Promise<void> {
    const name = `${this.database.address.schema} ${scopeId}`;
    const lock = sql`hashtextextended(${name}, ${LOCK_CLASS})`;
    return this.database.session(async (run) => {
      const { isOurs, timeout } = await runOne<{ isOurs: boolean; timeout: string }>(
        run,
        sql`SELECT pg_try_advisory_lock(${lock}) AS "isOurs",
          current_setting('lock_timeout') AS timeout`,
      );
      if (!isOurs) return;
      try {
        await run(sql`SELECT set_config('lock_timeout', ${LOCK_TIMEOUT}, false)`);
        await this.updateLocked(run, scopeId);
      } finally {
        await run(
          sql`SELECT pg_advisory_unlock(${lock}), set_config('lock_timeout', ${timeout}, false)`,
        );
      }
    });
  }

  private async updateLocked(run: Run, scopeId: string): Promise<void> {
    const { schema, hnswThreshold } = this.database.address;
    const { count, dimensions, partition } = await runOne<{
      count: number;
      dimensions: number;
      partition: string;
    }>(
      run,
      sql`
        SELECT count(*), min(tableoid)::regclass::text AS partition,
          (SELECT coalesce(dimensions, 0) FROM ${STORE}.locidb_state) AS dimensions
        FROM ${STORE}.vectors WHERE scope_id = ${scopeId}`,
    );
    const indexes = await run<{ name: string; isValid: boolean }>(sql`
      SELECT relname AS name, indisvalid AS "isValid"
      FROM pg_class JOIN pg_index ON indexrelid = oid
      WHERE relnamespace = ${quote(schema)}::regnamespace
        AND starts_with(relname, ${`hnsw_${scopeId}_`})`);

    const wanted = `hnsw_${scopeId}_${dimensions}`;
    // One that exists is kept down to half the threshold, so that a scope near it does not flap.
    const isBuilt = indexes.some(({ name, isValid }) => name === wanted && isValid);
    const isLarge = count >= (isBuilt ? hnswThreshold / 2 : hnswThreshold);
    const isWanted = isLarge && dimensions <= MOST_DIMENSIONS;
    for (const { name, isValid } of indexes) {
      if (isWanted && isValid && name === wanted) continue;
      await run(sql`DROP INDEX CONCURRENTLY ${STORE}.${raw(quote(name))}`);
    }
    if (isWanted && !isBuilt) {
      // An index takes no parameters. These are a hash, an integer and a name from the catalog.
      await run(sql`
        CREATE INDEX CONCURRENTLY ${raw(wanted)} ON ${raw(partition)} USING hnsw
          ((embedding::${PGVECTOR}.halfvec(${raw(dimensions)})) ${PGVECTOR}.halfvec_ip_ops)
        WHERE scope_id = '${raw(scopeId)}'
          AND ${PGVECTOR}.vector_dims(embedding) = ${raw(dimensions)}`);
    }
    // Setting the count right also keeps later writes from asking again too soon.
    await run(sql`
      UPDATE ${STORE}.scopes
      SET indexed_dimensions = ${isWanted ? dimensions : 0},
        vector_count = ${dimensions <= MOST_DIMENSIONS ? count : 0}
      WHERE scope_id = ${scopeId} AND ${dimensions} = (SELECT dimensions FROM ${STORE}.locidb_state)`);
  }
}
