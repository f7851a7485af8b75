import { randomUUID } from "node:crypto";
import { mkdir, open, rename, rm, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { LociError } from "../../errors.js";
import { copyStore } from "../copy.js";
import { openFileStore } from "../file/index.js";
import type { MemoryStore } from "../memory-store.js";

/** Copies a store that does not change into a new file, which appears only when it is whole. */
export async function saveAsFile(source: MemoryStore, path: string): Promise<void> {
  if (/^\w+:\/\//.test(path)) {
    throw new LociError("INVALID_ARGUMENT", "A backup is a file. For a server, use loci convert.");
  }
  if (await stat(path).catch(() => null)) {
    throw new LociError("INVALID_ARGUMENT", `${path} exists. Back up to a new path.`);
  }
  const folder = dirname(resolve(path));
  const draft = join(folder, `.loci-backup-${randomUUID()}`);
  try {
    await mkdir(folder, { recursive: true });
    const options = { readOnly: false, exclusive: true, create: true, busyTimeoutMs: 0 };
    const file = await openFileStore(draft, { ...options, durability: "full" });
    await copyStore(source, file).finally(() => file.close());
    await rename(draft, path);
    if (process.platform !== "win32") await syncFolder(folder);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => {});
    if (cause instanceof LociError) throw cause;
    throw new LociError("IO", `Cannot write ${path}: ${(cause as Error).message}.`, { cause });
  }
}

async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder);
  await handle.sync().finally(() => handle.close());
}
