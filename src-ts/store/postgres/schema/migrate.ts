// Finds a store's schema, and makes or upgrades it.

import { LociError } from "../../../errors.js";
import type { StoreOptions } from "../../memory-store.js";
import type { Address } from "../address.js";
import { type Catalog, type Database, type Run, runOne } from "../database.js";
import { sqlState } from "../errors.js";
import { quote, raw, STORE, sql } from "../sql.js";
import { BULK_ROUTINES } from "./bulk-routines.js";
import { ENTRY_POINTS, LOCK_CLASS } from "./entry-points.js";
import { MEMORY_ROUTINES } from "./memory-routines.js";
import { RECORD_ROUTINES } from "./record-routines.js";
import { createTables } from "./tables.js";

/** The script at index `n` takes version `n` to the next. One that was released never changes. */
const MIGRATIONS: ((address: Address) => string)[] = [
  ({ partitions }) =>
    createTables(partitions) + MEMORY_ROUTINES + BULK_ROUTINES + RECORD_ROUTINES + ENTRY_POINTS,
];

/** The version of the schema that this code reads and writes. */
export const SCHEMA_VERSION = MIGRATIONS.length;

interface Survey {
  database: string;
  encoding: string;
  serverVersion: number;
  pgvector: { schema: string; typeId: number; hasHalfvec: boolean } | null;
  hasSchema: boolean;
  hasTables: boolean;
  /** 0 where there is no store yet. */
  version: number;
}

/** Brings the schema to the current version. Any number of processes may do so at once. */
export async function prepareSchema(unopened: Database, options: StoreOptions): Promise<Database> {
  const user = await runOne<{ role: string }>(unopened.run, sql`SELECT current_user AS role`);
  const database = unopened.with(user);
  const { address } = database;
  let found = await survey(database);
  if (needsMigration(found, address, options)) {
    found = await database.transaction(async (run) => {
      // One lock for the whole database, because stores in other schemas share the extension.
      await run(sql`SELECT pg_advisory_xact_lock(${LOCK_CLASS}, 0)`);
      const latest = await survey(database, run);
      if (!needsMigration(latest, address, options)) return latest;
      if (!latest.pgvector) await createExtension(run, latest);
      const ready = await survey(database, run);
      await migrate(run, ready, database);
      return ready;
    });
  }
  return database.with(pgvectorOf(found));
}

async function survey(database: Database, run: Run = database.run): Promise<Survey> {
  const { schema } = database.address;
  const { hasState, ...found } = await runOne<Survey & { hasState: boolean }>(
    run,
    sql`
      WITH tables AS (
        SELECT relname FROM pg_class
        WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ${schema})
      )
      SELECT current_database() AS database,
        current_setting('server_encoding') AS encoding,
        current_setting('server_version_num')::integer AS "serverVersion",
        (SELECT json_build_object(
            'schema', n.nspname, 'typeId', t.oid::bigint, 'hasHalfvec',
            EXISTS (SELECT FROM pg_type WHERE typnamespace = n.oid AND typname = 'halfvec'))
          FROM pg_extension e
          JOIN pg_namespace n ON n.oid = e.extnamespace
          JOIN pg_type t ON t.typnamespace = n.oid AND t.typname = 'vector'
          WHERE e.extname = 'vector') AS pgvector,
        EXISTS (SELECT FROM pg_namespace WHERE nspname = ${schema}) AS "hasSchema",
        EXISTS (SELECT FROM tables) AS "hasTables",
        EXISTS (SELECT FROM tables WHERE relname = 'locidb_state') AS "hasState",
        0 AS version`,
  );
  if (!hasState) return found;
  const state = sql`SELECT version FROM ${STORE}.locidb_state`;
  return { ...found, ...(await runOne<{ version: number }>(run, state)) };
}

function needsMigration(found: Survey, address: Address, options: StoreOptions): boolean {
  const { location, schema } = address;
  if (found.version === SCHEMA_VERSION) return false;
  if (found.version > SCHEMA_VERSION) {
    throw new LociError(
      "UNSUPPORTED_VERSION",
      `${location} has schema version ${found.version}, and this LociDB knows up to ` +
        `${SCHEMA_VERSION}. Upgrade locidb.`,
    );
  }
  if (found.version === 0 && found.hasTables) {
    throw new LociError(
      "FOREIGN_FILE",
      `The schema "${schema}" at ${location} holds tables that are not LociDB's. ` +
        "Name another in the URL, with ?schema=NAME.",
    );
  }
  if (found.version === 0 && (options.readOnly || !options.create)) {
    throw new LociError("IO", `There is no LociDB store at ${location}. Make one with loci init.`);
  }
  if (options.readOnly) {
    throw new LociError("READ_ONLY", `${location} needs a migration. Open it once for writing.`);
  }
  if (found.serverVersion < 140_000) {
    throw new LociError("UNSUPPORTED", `LociDB needs PostgreSQL 14 or later at ${location}.`);
  }
  if (found.encoding !== "UTF8") {
    throw new LociError(
      "UNSUPPORTED",
      `The database at ${location} is in ${found.encoding}, which cannot hold all text. ` +
        "Run: CREATE DATABASE memories ENCODING 'UTF8' TEMPLATE template0;",
    );
  }
  return true;
}

async function createExtension(run: Run, { database }: Survey): Promise<void> {
  const command = `in the database ${quote(database)}, as a superuser, run: CREATE EXTENSION vector;`;
  const missing = sql`SELECT FROM pg_available_extensions WHERE name = 'vector'`;
  if ((await run(missing)).length === 0) {
    throw new LociError(
      "UNSUPPORTED",
      "The server does not have pgvector. Install it there (with PostgreSQL's own apt packages: " +
        `apt install postgresql-VERSION-pgvector). Then, ${command}`,
    );
  }
  await run(sql`CREATE EXTENSION IF NOT EXISTS vector`).catch(
    whenDenied(`This user may not enable pgvector. Once, ${command}`),
  );
}

async function migrate(run: Run, found: Survey, { address, catalog }: Database): Promise<void> {
  const [schema, role] = [quote(address.schema), quote(catalog.role)];
  const path = `${schema}, ${quote(pgvectorOf(found).pgvectorSchema)}, pg_temp`;
  if (!found.hasSchema) {
    await run(sql`CREATE SCHEMA ${STORE}`).catch(
      whenDenied(
        `This user may not make the schema. In the database ${quote(found.database)}, ` +
          `as its owner, run: CREATE SCHEMA ${schema} AUTHORIZATION ${role};`,
      ),
    );
  }
  const denied = whenDenied(
    `This user may not change the schema. As its owner, open the store once, or run: ` +
      `GRANT USAGE, CREATE ON SCHEMA ${schema} TO ${role};`,
  );
  // Named in full, because the search_path would pass over a schema that the user cannot use.
  await run(sql`CREATE TABLE ${STORE}.probe (); DROP TABLE ${STORE}.probe`).catch(denied);
  await run(sql`SELECT set_config('search_path', ${path}, true)`);
  await run(sql`SET LOCAL check_function_bodies = off`);
  for (const script of MIGRATIONS.slice(found.version)) {
    await run(raw(script(address))).catch(denied);
  }
  await run(sql`UPDATE ${STORE}.locidb_state SET version = ${SCHEMA_VERSION}`);
}

function pgvectorOf({ pgvector }: Survey): Omit<Catalog, "role"> {
  if (!pgvector?.hasHalfvec) {
    throw new LociError(
      "UNSUPPORTED",
      "LociDB needs pgvector 0.7 or later. Install it, and run: ALTER EXTENSION vector UPDATE;",
    );
  }
  return { pgvectorSchema: pgvector.schema, vectorTypeId: pgvector.typeId };
}

function whenDenied(message: string): (error: LociError) => never {
  return (error) => {
    throw sqlState(error) === "42501"
      ? new LociError("IO", message, { cause: error.cause })
      : error;
  };
}
