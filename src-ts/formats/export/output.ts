// Writes an export so that a failure leaves whatever was there before.

import { randomUUID } from "node:crypto";
import { createWriteStream, type Stats } from "node:fs";
import { mkdir, open, realpath, rename, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { invalid } from "../../options.js";
import { removeScratch, scratchPath } from "../../scratch.js";
import { fileError } from "../file-errors.js";

/** Writes `text` to `path`, making its folders. Refuses the database at `database`, by any name. */
export async function writeOutput(
  path: string,
  text: AsyncIterable<string>,
  database: string,
): Promise<void> {
  const [existing, own] = await Promise.all(
    [path, database].map((name) => stat(name).catch(() => null)),
  );
  const isOwn = existing && own && existing.dev === own.dev && existing.ino === own.ino;
  if (isOwn || (existing && /\.(loci|liel)$/i.test(path))) {
    throw invalid(
      `${path} is ${isOwn ? "the database itself" : "a database"}, which an export would destroy. Choose another path.`,
    );
  }
  try {
    // A pipe or a device cannot be replaced, only written to.
    if (existing && !existing.isFile()) await pipeline(text, createWriteStream(path));
    else await replaceFile(existing ? await realpath(path) : path, text, existing);
  } catch (cause) {
    throw fileError("write", path, cause);
  }
}

async function replaceFile(
  path: string,
  text: AsyncIterable<string>,
  existing?: Stats | null,
): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const draft = scratchPath(join(dirname(path), `.loci-export-${randomUUID()}`));
  try {
    await pipeline(text, createWriteStream(draft, { flags: "wx", mode: existing?.mode }));
    const file = await open(draft, "r+");
    await file.sync().finally(() => file.close());
    await rename(draft, path);
  } finally {
    removeScratch(draft);
  }
}
