// Plans are made from the statistics of a small table, and must still suit it when it is large.

import pg from "pg";
import { expect, it, onTestFinished } from "vitest";
import { openPostgresStore } from "../../../src-ts/store/postgres/index.js";
import { bagOfWords } from "../../support/embedder.js";
import { schemaOf, tempPostgresUrl } from "../../support/postgres.js";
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

    const pool = new pg.Pool({ connectionString: url, max: 1 });
    onTestFinished(() => pool.end());
    // The counters below are those of one transaction.
    await pool.query("BEGIN");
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

    let before = 0;
    for (const [name, step] of Object.entries(steps)) {
      await step();
      const { rows } = await pool.query<{ read: string }>(
        `SELECT sum(pg_stat_get_xact_tuples_returned(oid)) AS read FROM pg_class
      WHERE relnamespace = $1::regnamespace`,
        [schemaOf(url)],
      );
      const read = Number(rows[0]?.read);
      expect.soft((read - before) / SIZE, name).toBeLessThan(30);
      before = read;
    }
  },
);
