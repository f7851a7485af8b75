import { invalid } from "../options.js";
import { openFileStore } from "./file/index.js";
import { isPostgresUrl } from "./location.js";
import type { MemoryStore } from "./memory-store.js";
import type { PostgresStoreOptions } from "./postgres/index.js";

export { isPostgresUrl };

/** Opens the store at a path, at `:memory:` or at a `postgres://` URL. */
export async function openStore(
  location: string,
  { pool, ...options }: PostgresStoreOptions,
): Promise<MemoryStore> {
  if (!isPostgresUrl(location)) {
    if (pool) throw invalid("pool is for a postgres:// URL, and this is a file.");
    return openFileStore(location, options);
  }
  const { openPostgresStore } = await import("./postgres/index.js");
  return openPostgresStore(location, { ...options, pool });
}
