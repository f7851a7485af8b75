// liel's lock: a folder beside the file, naming the process that holds it. We take it to replace a
// file, since liel would otherwise go on committing to the one that we had unlinked.

import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { LociError } from "../../errors.js";

const ATTEMPTS = 4;
/** A folder may be this old and still be about to get its owner file. */
const OWNER_GRACE_MS = 500;

/** Runs `work` holding the lock of `path`, which has no symbolic links. `ALREADY_OPEN`. */
export function withLielLock<Result>(path: string, work: () => Result): Result {
  const folder = `${path}.lock`;
  acquire(path, folder);
  try {
    const owner = { pid: process.pid, created_at_unix_ms: Date.now(), path };
    writeFileSync(join(folder, "owner.json"), JSON.stringify(owner));
    return work();
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function acquire(path: string, folder: string): void {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    try {
      mkdirSync(folder);
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const pid = ownerOf(folder) ?? ownerAfterGrace(folder);
    if (pid !== undefined && isAlive(pid)) {
      throw new LociError("ALREADY_OPEN", `Process ${pid} has ${path} open. Close it there first.`);
    }
    reap(folder);
  }
  throw new LociError("ALREADY_OPEN", `Cannot lock ${path}: ${folder} is in the way.`);
}

function ownerOf(folder: string): number | undefined {
  try {
    const { pid } = JSON.parse(readFileSync(join(folder, "owner.json"), "utf8"));
    return Number.isSafeInteger(pid) && pid > 0 ? pid : undefined;
  } catch {
    return undefined;
  }
}

function ownerAfterGrace(folder: string): number | undefined {
  const age = Date.now() - (statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0);
  if (age < OWNER_GRACE_MS) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, OWNER_GRACE_MS);
  }
  return ownerOf(folder);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Removes a dead lock, and nothing that merely has its name. Renaming lets one process win. */
function reap(folder: string): void {
  const aside = `${folder}.reap.${process.pid}.${Date.now()}`;
  try {
    if (readdirSync(folder).some((name) => name !== "owner.json")) return;
    renameSync(folder, aside);
  } catch {
    return;
  }
  rmSync(aside, { recursive: true, force: true });
}
