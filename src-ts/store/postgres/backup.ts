import { randomUUID } from "node:crypto";
import { dirname, join } from "node:path";
import { removeScratch, scratchPath } from "../../scratch.js";
import { copyStore } from "../copy.js";
import { openFileStore } from "../file/index.js";
import type { MemoryStore } from "../memory-store.js";

/** Copies a store that does not change into a file, which takes its place only when it is whole. */
export async function saveAsFile(source: MemoryStore, path: string): Promise<void> {
  const draft = scratchPath(join(dirname(path), `.loci-backup-${randomUUID()}`));
  const options = { readOnly: false, exclusive: true, create: true, busyTimeoutMs: 0 };
  const file = await openFileStore(draft, { ...options, durability: "normal" });
  try {
    await copyStore(source, file);
    await file.backup(path);
  } finally {
    await file.close().finally(() => removeScratch(draft));
  }
}
