import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { batchByLength } from "../../src-ts/embed/local/batches.js";
import { SessionPool } from "../../src-ts/embed/local/pool.js";
import { Session } from "../../src-ts/embed/local/session.js";
import { dot, MODEL_FOLDER, REFERENCE } from "./support.js";

vi.mock("node:os", async (original) => ({
  ...(await original<typeof import("node:os")>()),
  availableParallelism: () => 2,
}));

it("batches every row once, with little padding", () => {
  const rows = Array.from({ length: 512 }, (_, i) => new Int32Array(4 + ((i * i) % 41)));
  const batches = [...batchByLength(rows)];
  const padded = batches.map((batch) => batch.length * Number(batch.at(-1)?.length));
  const sum = (counts: number[]): number => counts.reduce((a, b) => a + b);
  expect(batches.flat()).toHaveLength(512);
  expect(new Set(batches.flat()).size).toBe(512);
  expect(Math.max(...padded)).toBeLessThanOrEqual(768);
  expect(sum(padded) / sum(rows.map(({ length }) => length))).toBeLessThan(1.03);
});

it("shares bulk work with a second session, and lets it go afterwards", async () => {
  const pool = new SessionPool(join(MODEL_FOLDER, "model.onnx"), "mean");
  onTestFinished(() => pool.main.end());
  const [run, end] = [vi.spyOn(Session.prototype, "run"), vi.spyOn(Session.prototype, "end")];
  const rows = [Int32Array.from(REFERENCE[0]?.tokenIds ?? [])];
  const runTwo = async (): Promise<void> => {
    for (const [vector] of await Promise.all([pool.run(rows), pool.run(rows)])) {
      expect(dot(vector, REFERENCE[0]?.vector)).toBeGreaterThan(0.999);
    }
  };

  while (new Set(run.mock.contexts).size < 2) {
    pool.expect(10_000);
    await runTwo();
  }
  await vi.waitFor(() => expect(end).toHaveBeenCalled(), { timeout: 60_000, interval: 200 });
  expect(end.mock.contexts).not.toContain(pool.main);
  await runTwo();
});
