import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Embedder, ImportOptions, LociDB, Memory, OpenOptions } from "../../src-ts/index.js";
import { openAt, TestClock } from "../support/database.js";
import { testEmbedder } from "../support/embedder.js";
import { tempFolder, tempPath } from "../support/temp.js";

/** The path of a file under `fixtures`. */
export function fixture(name: string): string {
  return fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
}

/** The text of a file under `fixtures/imports`. */
export function sample(name: string): string {
  return readFileSync(fixture(`imports/${name}`), "utf8");
}

/** Writes a temporary file, and gives its path. */
export function saved(name: string, data: string | Uint8Array): string {
  const path = tempPath(name);
  writeFileSync(path, data);
  return path;
}

/** Writes a temporary folder of files, and gives its path. */
export function savedFolder(files: Record<string, string | Uint8Array>): string {
  const folder = tempFolder();
  for (const [name, data] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), data);
  }
  return folder;
}

/** Packs files with Python's zip writer, and gives the archive's path. */
export function savedZip(files: Record<string, string | Uint8Array>): string {
  const path = tempPath("export.zip");
  const names = new Set(Object.keys(files).map((name) => name.split("/")[0] as string));
  execFileSync("python3", ["-m", "zipfile", "-c", path, ...names], { cwd: savedFolder(files) });
  return path;
}

/** An empty database in memory, whose clock stands still. */
export function emptyDb(options?: OpenOptions): Promise<LociDB> {
  return openAt(":memory:", { clock: new TestClock().now, ...options });
}

/** Every live memory, in the order of writing. */
export async function everyMemory(db: LociDB): Promise<Memory[]> {
  return (await db.list({ limit: Number.POSITIVE_INFINITY })).memories.reverse();
}

/** The memories that a file gives, without their random ids. */
export async function imported(
  path: string,
  options?: ImportOptions,
): Promise<Omit<Memory, "id">[]> {
  const db = await emptyDb({ embedder: null });
  await db.importFrom(path, options);
  const memories = await everyMemory(db);
  await db.close();
  return memories.map(({ id, ...fields }) => fields);
}

/** The test embedder, with a list of every text that it was given. */
export function watchedEmbedder(): Embedder & { texts: string[] } {
  const { model, embed } = testEmbedder({ dimensions: 16 });
  const texts: string[] = [];
  return {
    model,
    texts,
    embed(batch, kind) {
      texts.push(...batch);
      return embed(batch, kind);
    },
  };
}

/** JSON Lines of `count` different notes. */
export function manyNotes(count: number): string {
  return Array.from({ length: count }, (_, index) => `{"content":"note ${index}"}\n`).join("");
}
