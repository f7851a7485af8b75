import {
  copyFileSync,
  linkSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
} from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { expectCode, openAt } from "../support/database.js";
import { tempFolder, tempPath } from "../support/temp.js";
import { expectSound, textsIn } from "./support.js";

async function fileWith(text: string): Promise<string> {
  const path = tempPath();
  const db = await openAt(path);
  await db.memorize(text);
  await db.close();
  return path;
}

test.each([
  ["renamed", renameSync],
  ["copied", copyFileSync],
])("a handle follows another file that is %s over its own", async (_, replace) => {
  const path = await fileWith("ours");
  const db = await openAt(path);
  await db.memorize("ours too");
  await db.recall("ours");
  replace(await fileWith("theirs"), path);
  expect((await db.recall("ours")).map((hit) => hit.memory.content)).toEqual(["theirs"]);
  await db.memorize("after");
  await db.close();
  const reopened = await openAt(path);
  expect(await textsIn(reopened)).toEqual(["theirs", "after"]);
  await expectSound(reopened);
});

test("a writer that was waiting for the old file's lock writes to the new file", async () => {
  const path = await fileWith("old");
  const [holder, waiter] = [await openAt(path), await openAt(path, { busyTimeoutMs: 120_000 })];
  holder.graph.begin();
  const write = waiter.memorize("waited");
  renameSync(await fileWith("new"), path);
  holder.graph.rollback();
  await write;
  expect(await textsIn(await openAt(path))).toEqual(["new", "waited"]);
});

test("once the file is deleted, reads go on and writes are refused", async () => {
  const path = await fileWith("kept");
  const db = await openAt(path);
  rmSync(path);
  expect(await textsIn(db)).toEqual(["kept"]);
  expect((await expectCode(db.memorize("lost"), "IO")).message).toMatch(/moved or deleted/);
});

test.each([
  ["hard", linkSync],
  ["symbolic", symlinkSync],
])("a %s link shares the log and the locks, and there are no side files", async (_, link) => {
  const [path, alias] = [await fileWith("first"), tempPath("alias.loci")];
  link(path, alias);
  const [db, other] = [await openAt(path), await openAt(alias, { busyTimeoutMs: 0 })];
  await db.memorize("second");
  await other.vacuum();
  await other.memorize("third");
  expect(await textsIn(db)).toEqual(["first", "second", "third"]);
  db.graph.transaction(() => expect(() => other.graph.addNode([], {})).toThrow(/held the file/));
  await expectCode(db.backup(alias), "INVALID_ARGUMENT");
  expect(readdirSync(dirname(path))).toEqual(["memory.loci"]);
});

test("a file that is cut while open gives an error", async () => {
  const path = await fileWith("text");
  const db = await openAt(path);
  await db.recall("text");
  truncateSync(path, statSync(path).size - 5000);
  await expectCode(db.recall("text"), "CORRUPTED_FILE");
  await expectCode(db.memorize("more"), "CORRUPTED_FILE");
});

test("a folder is not a database", async () => {
  expect((await expectCode(openAt(tempFolder()), "IO")).message).toMatch(/not a regular file/);
});
