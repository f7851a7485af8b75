import { openFileStore } from "./file/index.js";
import type { MemoryStore, StoreOptions } from "./memory-store.js";

/** Whether a location names a PostgreSQL server and not a file. */
export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}

/** Opens the store at a path, at `:memory:` or at a `postgres://` URL. */
export async function openStore(location: string, options: StoreOptions): Promise<MemoryStore> {
  if (!isPostgresUrl(location)) return openFileStore(location, options);
  const { openPostgresStore } = await import("./postgres/index.js");
  return openPostgresStore(location, options);
}
