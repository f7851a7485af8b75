// Temporary files and folders. They are listed while in use, so that a command which is stopped
// before its `finally` blocks have run can still remove them.

import { randomUUID } from "node:crypto";
import { mkdirSync, rmSync } from "node:fs";

const inUse = new Set<string>();

/** Lists a path that is about to be made, until `removeScratch` is given it. */
export function scratchPath(path: string): string {
  inUse.add(path);
  return path;
}

/** Makes and lists a folder that only this user can read, named by `prefix` and random letters. */
export function scratchFolder(prefix: string): string {
  // Not `mkdtemp`: Ctrl-C can break in as that returns, before its name could be listed.
  const path = scratchPath(prefix + randomUUID());
  mkdirSync(path, { mode: 0o700 });
  return path;
}

/** Removes a listed path, if it is there. */
export function removeScratch(path: string): void {
  rmSync(path, { recursive: true, force: true });
  inUse.delete(path);
}

/** For a process that is about to end. */
export function removeAllScratch(): void {
  for (const path of inUse) {
    try {
      removeScratch(path);
    } catch {
      // Windows may refuse a file that is still open. The others can go all the same.
    }
  }
}
