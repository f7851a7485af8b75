// The `MemoryStore` on PostgreSQL with pgvector. Each read is one statement, built in read/. Each
// write is one call of a routine, defined in schema/, so only a large one holds a lock across a
// round trip.

import { LociError } from "../../errors.js";
import type { MemoryStore, StoreOptions } from "../memory-store.js";
import { parseAddress } from "./address.js";
import { Database } from "./database.js";
import { createPool, type PostgresPool } from "./pool.js";
import { prepareSchema } from "./schema/migrate.js";
import { PostgresStore } from "./store.js";

export interface PostgresStoreOptions extends StoreOptions {
  /** The caller's own pool, which is left open. The URL then only names the schema. */
  pool?: PostgresPool;
}

/** Opens the store that a `postgres://` URL names, making or migrating its schema if need be. */
export async function openPostgresStore(
  url: string,
  options: PostgresStoreOptions,
): Promise<MemoryStore> {
  if (options.exclusive) {
    throw new LociError("UNSUPPORTED", "A server is always shared. Open it without exclusive.");
  }
  const address = parseAddress(url);
  const ownPool = options.pool ? null : await createPool(address.connectionString);
  const release = async (): Promise<void> => ownPool?.end();
  try {
    const database = new Database(options.pool ?? (ownPool as PostgresPool), address);
    return new PostgresStore(await prepareSchema(database, options), options, release);
  } catch (error) {
    await release();
    throw error;
  }
}
