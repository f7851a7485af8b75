import { mkdir, open } from "node:fs/promises";
import { dirname } from "node:path";
import { LociError } from "../../errors.js";

/** Makes the folders that an absolute path needs, so that they too survive power loss. */
export async function makeFolderFor(path: string): Promise<void> {
  try {
    const first = await mkdir(dirname(path), { recursive: true });
    // A folder's name is durable once its parent is synced, which Windows neither needs nor allows.
    if (first === undefined || process.platform === "win32") return;
    for (let made = dirname(path); made.length >= first.length; made = dirname(made)) {
      const parent = await open(dirname(made), "r").catch(() => undefined);
      await parent?.sync().finally(() => parent.close());
    }
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const kind = code === "ENOSPC" ? "DISK_FULL" : "IO";
    throw new LociError(kind, `Cannot make the folder for ${path}: ${message}`, { cause });
  }
}
