import { expect, test, vi } from "vitest";
import { Connection } from "../../../src-ts/store/file/connection.js";
import { Backoff } from "../../../src-ts/store/file/on-the-spot.js";
import { FileStore } from "../../../src-ts/store/file/store.js";
import { add, FILE, numbers, OPTIONS, vector, write } from "../contract/harness.js";

const NEAREST = { vector: vector(1, 0), model: null, filter: {}, topK: 1 };
const MEMORY = add(1, {}, { vectors: [vector(1, 1)] });

test("a loop of awaited searches lets timers run", async () => {
  const store = await FILE.storeWith(MEMORY);
  let ticks = 0;
  const timer = setInterval(() => ticks++, 1);
  for (let searches = 0; ticks < 3 && searches < 200_000; searches++) await store.search(NEAREST);
  clearInterval(timer);
  expect(ticks).toBeGreaterThanOrEqual(3);
});

test("a read that is overdue on the spot is answered by the pool", async () => {
  const connection = new Connection();
  await connection.ask("open", { ...OPTIONS, path: ":memory:" });
  const store = new FileStore(connection);
  await write(store, MEMORY);
  const tryRead = connection.handle.tryRead.bind(connection.handle);
  const tries = vi
    .spyOn(connection.handle, "tryRead")
    .mockImplementation((name, json, floats) => tryRead(name, json, floats, 0));
  expect(numbers(await store.search(NEAREST))).toEqual([1]);
  expect(tries.mock.results).toEqual([{ type: "return", value: null }]);
  await store.close();
});

test("a kind of read that keeps failing is tried ever less often, and again after a success", () => {
  const backoff = new Backoff();
  const skipsAfter = (succeeded: boolean) => {
    backoff.tried(succeeded);
    let skips = 0;
    for (; !backoff.ready; skips++) backoff.skipped();
    return skips;
  };
  const outcomes = [...Array(9).fill(false), true, false];
  expect(outcomes.map(skipsAfter)).toEqual([0, 1, 2, 4, 8, 16, 32, 32, 32, 0, 0]);
});
