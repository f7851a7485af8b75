// One scope's calls leave the other scopes' partitions and locks alone.

import pg from "pg";
import { expect, it, onTestFinished } from "vitest";
import type { PostgresPool } from "../../../src-ts/index.js";
import { expectCode, openAt, textsOf } from "../../support/database.js";
import { schemaOf, tempPostgresUrl } from "../../support/postgres.js";

/** A pool of one connection, in a transaction that lasts until the test ends it. */
async function heldTransaction(url: string): Promise<{ client: pg.Client; pool: PostgresPool }> {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  await client.query("BEGIN");
  const lent = Object.assign(client, { release: () => {} });
  let free: Promise<unknown> = Promise.resolve();
  const connect = (): Promise<typeof lent> => {
    const turn = free.then(() => lent);
    free = new Promise((release) => turn.then(() => Object.assign(lent, { release })));
    return turn;
  };
  return { client, pool: { connect } };
}

it("reads and writes one partition of each table for a scope", async () => {
  const url = await tempPostgresUrl({ partitions: 4 });
  const others = Array.from({ length: 40 }, (_, index) => `user:${index}`);
  await (await openAt(url)).memorizeMany(others.map((scope) => ({ content: "tea", scope })));
  const { client, pool } = await heldTransaction(url);
  const db = (await openAt(url, { pool })).scoped("user:7");

  const about = { entities: ["drinks"], author: "Ada", thread: "chat" };
  const first = await db.memorize("Ada likes tea", { ...about, key: "drink" });
  const second = await db.memorize("Ada does not like tea", about);
  await db.memorize("Ada likes green tea", { ...about, key: "drink" });
  await db.link(second.id, first.id);
  await db.forget(second.id);
  await db.restore(second.id);
  await db.storeTrace({ query: "tea?", memoryIds: [second.id] });
  expect(await db.recall("what tea does Ada like?")).toHaveLength(3);
  await db.recall("tea", { ranking: "classic" });
  await db.get(first.id);
  await db.list({ entities: ["drinks"] });
  await db.traverse("drinks");
  await db.traces();
  await db.checkConflicts();
  await db.timeline();

  const { rows } = await client.query<{ relname: string }>(
    `SELECT relname FROM pg_stat_xact_user_tables
    WHERE schemaname = $1 AND seq_scan + idx_scan + n_tup_ins > 0
      AND relname ~ '_\\d+$' AND relname !~ '^directory'`,
    [schemaOf(url)],
  );
  const names = rows.map(({ relname }) => relname).sort();
  const tables = ["authors", "entries", "links", "memories", "scopes", "tags", "vectors"];
  expect(names).toEqual(tables.map((table) => `${table}_${names[0]?.at(-1)}`));
});

it("holds up only the writers of the scope that is being written", async () => {
  const url = await tempPostgresUrl();
  const db = await openAt(url, { busyTimeoutMs: 50 });
  const { id } = await db.memorize("held up", { scope: "a" });
  const { client, pool } = await heldTransaction(url);
  await (await openAt(url, { pool })).forget(id);

  await expectCode(db.memorize("must wait", { scope: "a" }), "BUSY");
  await db.memorize("goes ahead", { scope: "b" });
  expect(textsOf(await db.recall("held up", { scope: "a" }))).toEqual(["held up"]);
  expect(await db.get(id)).toMatchObject({ deletedAt: null });
  await client.query("COMMIT");
  expect(await db.get(id)).toMatchObject({ accessCount: 1, deletedAt: expect.any(Date) });
});

it.each([
  ["full", "off", "on"],
  ["full", "remote_apply", "remote_apply"],
  ["normal", "on", "off"],
] as const)("commits at %s durability, where the server says %s, with %s", async (...row) => {
  const [durability, configured, used] = row;
  const url = await tempPostgresUrl({ partitions: 1 });
  await openAt(url);
  const { client, pool } = await heldTransaction(url);
  await client.query(`SET synchronous_commit = ${configured}`);
  await (await openAt(url, { pool, durability })).memorize("kept");
  const { rows } = await client.query("SHOW synchronous_commit");
  expect(rows).toEqual([{ synchronous_commit: used }]);
});
