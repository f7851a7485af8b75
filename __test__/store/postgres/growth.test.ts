// Plans are made from the statistics of a small table, and must still suit it when it is large.

import { expect, it, onTestFinished } from "vitest";
import { openPostgresStore } from "../../../src-ts/store/postgres/index.js";
import { createPool } from "../../../src-ts/store/postgres/pool.js";
import { openAt } from "../../support/database.js";
import { bagOfWords } from "../../support/embedder.js";
import { countingPool, serverUrl, tempPostgresUrl } from "../../support/postgres.js";
import { add, entry, erase, id, link, OPTIONS, open, write } from "../contract/harness.js";

const SIZE = 600;

function memory(number: number, scope: string) {
  const given = { scope, key: `key ${number % 500}`, author: `a${number}`, thread: "t" };
  const options = { vectors: [bagOfWords(`${number}`)], autoLink: 1, respectRemovals: true };
  return add(number, { ...given, entities: [`tag ${number % 300}`] }, options);
}

it.each([0, 3, 300])(
  "reads rows in proportion to the work, after %i were analysed",
  async (few) => {
    const url = await tempPostgresUrl({ partitions: 1 });
    const early = await open(url);
    await write(early, ...Array.from({ length: few }, (_, index) => memory(9000 + index, "old")));
    await early.vacuum();

    const { pool, rowsRead } = await countingPool(url);
    const store = await openPostgresStore(url, { ...OPTIONS, pool });
    const each = Array.from({ length: SIZE }, (_, index) => index + 1);
    const filter = { scope: "new" };
    const steps: Record<string, () => Promise<unknown>> = {
      add: () => write(store, ...each.map((number) => memory(number, "new"))),
      bulk: () => write(store, ...each.slice(100).map((number) => memory(number + 2000, "bulk"))),
      link: () => write(store, ...each.map((number) => link(number, 1, { id: id(number) }))),
      trace: () =>
        write(store, ...each.map((n) => ({ op: "entry", entry: entry(n + SIZE) }) as const)),
      get: () => store.get(each.map(id), { includeVectors: true }),
      keys: () => store.findKeys(each.map((number) => ({ scope: "new", key: `key ${number}` }))),
      search: () => store.search({ vector: bagOfWords("1"), model: null, filter, topK: SIZE }),
      links: () => store.links({ within: filter }),
      erase: () => write(store, ...each.slice(300).flatMap((n) => [erase(n), erase(n + SIZE)])),
      eraseScope: () => write(store, { op: "eraseScope", scope: "new" }),
    };

    for (const [name, step] of Object.entries(steps)) {
      expect.soft((await rowsRead(step)) / SIZE, name).toBeLessThan(30);
    }
  },
);

it("reads no more for a scope's recall when other scopes fill its partition", async () => {
  const url = await tempPostgresUrl({ partitions: 1 });
  const importer = await openAt(url);
  const fill = async (first: number, count: number): Promise<void> => {
    const turns = Array.from({ length: count }, (_, index) => first + index).map((turn) => ({
      content: `note ${turn % 7} on tea`,
      scope: `user:${Math.floor(turn / 100)}`,
      author: "Ada",
      thread: `chat ${turn % 5}`,
    }));
    await importer.memorizeMany(turns);
  };
  const cost = async (): Promise<number> => {
    const { pool, rowsRead } = await countingPool(url);
    const db = await openAt(url, { pool });
    return rowsRead(() => db.recall("what did Ada note?", { scope: "user:0", touch: false }));
  };
  await fill(0, 1000);
  await importer.vacuum();
  const small = await cost();
  await fill(1000, 4000);
  const costs = [await cost(), await importer.vacuum().then(cost)];
  expect(small).toBeGreaterThanOrEqual(200);
  for (const large of costs) expect(large).toBeLessThan(Math.min(small + 100, 1000));
});

it("turns off the compiling of plans, which the size of a table would set off", async () => {
  const pool = await createPool(await serverUrl());
  onTestFinished(() => pool.end());
  const client = await pool.connect();
  const { rows } = await client.query({ text: "SHOW jit" }).finally(() => client.release());
  expect(rows).toEqual([{ jit: "off" }]);
});
