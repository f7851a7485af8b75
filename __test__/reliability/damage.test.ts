import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Connection } from "../../src-ts/store/file/connection.js";
import { loci, lociJson } from "../support/cli.js";
import { expectCode, openAt } from "../support/database.js";
import { tempPath } from "../support/temp.js";
import { expectSound, resultOf, startChild, textsIn } from "./support.js";

const TEXTS = Array.from({ length: 300 }, (_, at) => `memory number ${at} of the sample`);

/** A closed file with one byte of one memory's text flipped. */
async function damagedFile(): Promise<{ path: string; page: number; id: string }> {
  const path = tempPath();
  const db = await openAt(path);
  const { ids } = await db.memorizeMany(TEXTS.map((content) => ({ content })));
  await db.close();
  const bytes = readFileSync(path);
  const at = bytes.lastIndexOf("memory number 150 ");
  bytes.writeUInt8(bytes.readUInt8(at) ^ 1, at);
  writeFileSync(path, bytes);
  return { path, page: Math.floor(at / 4096), id: ids[150] ?? "" };
}

describe("a damaged file", () => {
  test("gives CORRUPTED_FILE with the page, and still gives what is whole", async () => {
    const { path, page, id } = await damagedFile();
    const db = await openAt(path);
    expect((await expectCode(db.get(id), "CORRUPTED_FILE")).message).toContain(`Page ${page} `);
    expect((await db.list({ limit: 1 })).memories[0]?.content).toBe(TEXTS.at(-1));
    const { status, stdout } = await loci(["check", path]);
    expect([status, stdout]).toEqual([1, expect.stringContaining(`page ${page} is damaged`)]);
  });

  test("is repaired into a sound one, with a report of what was lost", async () => {
    const { path, page, id } = await damagedFile();
    const [before, output] = [readFileSync(path), tempPath("repaired.loci")];
    const report = await lociJson<{ nodesLost: string[] }>(["repair", path, "-o", output]);
    const saved = TEXTS.length - report.nodesLost.length;
    expect(report).toMatchObject({ damagedPages: [page], memoriesSaved: saved, vectorsLost: [] });
    expect(report.nodesLost).toContain(id);
    expect(report.nodesLost.length).toBeLessThan(70);
    const db = await openAt(output);
    await expectSound(db);
    expect(await textsIn(db)).toHaveLength(saved);
    expect((await db.recall("number 7"))[0]?.memory.content).toBe(TEXTS[7]);
    expect(readFileSync(path).equals(before)).toBe(true);

    expect((await loci(["repair", path, "-o", output])).status).toBe(2);
    const again = await loci(["repair", path, "-o", output, "--force"]);
    expect([again.status, again.stdout]).toEqual([0, expect.stringContaining(id)]);
    expect((await loci(["repair", path, "-o", path, "--force"])).status).not.toBe(0);
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  test("repair makes nothing of a file that is not ours", async () => {
    const [path, output] = [tempPath("notes.txt"), tempPath()];
    writeFileSync(path, "some notes");
    const { status, stderr } = await loci(["repair", path, "-o", output]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("not a LociDB file")]);
    expect(existsSync(output)).toBe(false);
  });
});

test("a file that cannot grow gives DISK_FULL, keeps what it had, and takes writes later", async () => {
  const path = tempPath();
  const limited = ["bash", "-c", 'ulimit -f 7000 && exec "$@"', "bash"];
  const { written, ...rest } = await resultOf(startChild("filler", [path], limited));
  expect(written).toBeGreaterThan(10);
  expect(rest).toEqual({ code: "DISK_FULL", nodeCount: written, ok: true });
  const db = await openAt(path, { embedder: null });
  await db.memorize("there is room again");
  expect(await textsIn(db)).toHaveLength(written + 1);
  await expectSound(db);
});

test("a panic in the engine is an error that retires the handle and frees its locks", async () => {
  const path = tempPath();
  const connection = new Connection();
  const options = { readOnly: false, create: true, busyTimeoutMs: 0, durability: "full" };
  await connection.ask("open", { ...options, path, exclusive: true });
  await expectCode(connection.ask("a call that does not exist"), "INTERNAL");
  await expectCode(connection.ask("info"), "CLOSED");
  await expectSound(await openAt(path));
});
