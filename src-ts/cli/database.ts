import { accessSync, constants, existsSync } from "node:fs";
import { LociError } from "../errors.js";
import { LociDB } from "../memory/locidb.js";
import { isPostgresUrl } from "../store/location.js";
import { chooseEmbedder } from "./embedder.js";
import type { GlobalOptions } from "./program.js";

/**
 * What a command does to the database. Only `create` makes one that is missing. `touch` writes
 * access counts if the file allows it.
 */
export type Access = "read" | "touch" | "write" | "create";

/** Whether `--db` names a file that is not there. */
export function isMissingFile(location: string): boolean {
  return location !== ":memory:" && !isPostgresUrl(location) && !existsSync(location);
}

function isWriteProtected(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return false;
  } catch {
    return existsSync(path);
  }
}

/** Opens the database that `--db` names, with the embedder that `--embedder` names. */
export async function openDatabase(options: GlobalOptions, access: Access): Promise<LociDB> {
  if (access !== "create" && isMissingFile(options.db)) {
    throw new LociError(
      "IO",
      `There is no database at ${options.db}. Start one with "loci init", or name another with --db.`,
    );
  }
  return LociDB.open(options.db, {
    embedder: await chooseEmbedder(options),
    create: access === "create" || options.db === ":memory:",
    readOnly:
      options.db !== ":memory:" &&
      (access === "read" || (access === "touch" && isWriteProtected(options.db))),
  });
}

/** Runs `work` on the database, and closes it whatever happens. */
export async function withDatabase<Result>(
  options: GlobalOptions,
  access: Access,
  work: (db: LociDB) => Promise<Result>,
): Promise<Result> {
  const db = await openDatabase(options, access);
  try {
    return await work(db);
  } finally {
    await db.close();
  }
}
