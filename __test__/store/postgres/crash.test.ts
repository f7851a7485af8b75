import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { startPostgres } from "../../../scripts/postgres/server.mjs";
import { expectCode, openAt } from "../../support/database.js";

const WRITER = fileURLToPath(new URL("writer.mjs", import.meta.url));

interface Report {
  batch?: string;
  ids?: string[];
  code?: string;
}

function startWriter(url: string, name: string) {
  const child = spawn(process.execPath, [WRITER, url, name], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill());
  const reports: Report[] = [];
  createInterface(child.stdout).on("line", (line) => reports.push(JSON.parse(line)));
  return { child, reports, ended: once(child, "close") };
}

it("keeps each acknowledged write once, while four processes write and the server is killed", async () => {
  const server = await startPostgres({ fsync: "off" });
  onTestFinished(server.stop);
  const url = `${server.url}?partitions=4`;
  const writers = ["a", "b", "c", "d"].map((name) => startWriter(url, name));

  /** Waits until every writer has made `count` more reports that have this field. */
  async function eachReports(field: keyof Report, count: number): Promise<void> {
    const tally = () => writers.map(({ reports }) => reports.filter((each) => each[field]).length);
    const before = tally();
    const least = () => Math.min(...tally().map((now, index) => now - Number(before[index])));
    await expect.poll(least, { timeout: 90_000 }).toBeGreaterThanOrEqual(count);
  }

  await eachReports("ids", 5);
  const db = await openAt(url, { embedder: null });
  for (let round = 0; round < 3; round++) {
    await server.kill();
    await expectCode(db.stats(), "IO");
    await eachReports("code", 1);
    await server.restart();
    await db.stats();
    await eachReports("ids", 5);
  }
  for (const { child } of writers) child.stdin.end();
  for (const { ended } of writers) expect(await ended).toEqual([0, null]);

  const reports = writers.flatMap((writer) => writer.reports);
  expect(new Set(reports.flatMap(({ code }) => code ?? []))).toEqual(new Set(["IO"]));
  const stored = new Map<unknown, string[]>();
  const { memories } = await db.list({ includeDeleted: true, limit: 1_000_000 });
  for (const { id, metadata } of memories) {
    stored.set(metadata?.batch, [...(stored.get(metadata?.batch) ?? []), id].sort());
  }
  for (const { batch, ids } of reports) if (ids) expect(stored.get(batch)).toEqual(ids.toSorted());
  // A write whose answer was lost may be there too, but never half of it.
  for (const ids of stored.values()) expect(ids).toHaveLength(2);
  expect(memories.filter(({ key, deletedAt }) => key && !deletedAt)).toHaveLength(1);
  expect(await db.check()).toEqual({ ok: true, problems: [] });
});
