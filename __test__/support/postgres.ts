import { randomBytes } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import pg from "pg";
import { inject, onTestFinished } from "vitest";

/** The URL of the run's server: `LOCI_TEST_POSTGRES`, or one that is started at the first call. */
export async function serverUrl(): Promise<string> {
  if (process.env.LOCI_TEST_POSTGRES) return process.env.LOCI_TEST_POSTGRES;
  const mailbox = inject("postgresMailbox");
  const answer = join(mailbox, "answer");
  writeFileSync(join(mailbox, "request"), "");
  while (!existsSync(answer)) await sleep(25);
  const { url, error } = JSON.parse(readFileSync(answer, "utf8"));
  if (error) throw new Error(error);
  return url;
}

/** Runs SQL on a connection of its own, and gives the rows. */
export async function runSql<Row extends pg.QueryResultRow>(
  url: string,
  text: string,
  values?: unknown[],
): Promise<Row[]> {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The schema that a URL from `tempPostgresUrl` names. */
export function schemaOf(url: string): string {
  return new URL(url).searchParams.get("schema") ?? "locidb";
}

/**
 * The URL of a store that does not exist yet, and is dropped when the running test ends. It has few
 * partitions, because making them is most of the time that a small test takes.
 */
export async function tempPostgresUrl({ partitions = 2 } = {}): Promise<string> {
  const url = new URL(await serverUrl());
  const schema = `loci_test_${randomBytes(6).toString("hex")}`;
  url.searchParams.set("schema", schema);
  url.searchParams.set("partitions", String(partitions));
  onTestFinished(async () => {
    await runSql(url.href, `DROP SCHEMA IF EXISTS ${schema} CASCADE`);
  });
  return url.href;
}

/** A pool of one connection, and a count of the rows and index entries that some work reads by it. */
export async function countingPool(url: string) {
  const pool = new pg.Pool({ connectionString: url, max: 1 });
  onTestFinished(() => pool.end());
  // The server's counters are those of one transaction, which no call of ours may end.
  const client = await pool.connect();
  await client.query("BEGIN");
  const query = client.query.bind(client) as (...call: unknown[]) => unknown;
  Object.assign(client, {
    query: (statement: { text?: string }, ...rest: unknown[]) =>
      query(/^(BEGIN|COMMIT)/.test(statement.text ?? "") ? "SELECT" : statement, ...rest),
  });
  client.release();

  async function total(): Promise<number> {
    const { rows } = await pool.query<{ read: string }>(
      `SELECT sum(pg_stat_get_xact_tuples_returned(oid)) AS read FROM pg_class
      WHERE relnamespace = $1::regnamespace`,
      [schemaOf(url)],
    );
    return Number(rows[0]?.read);
  }
  async function rowsRead(work: () => Promise<unknown>): Promise<number> {
    const before = await total();
    await work();
    return (await total()) - before;
  }
  return { pool, rowsRead };
}
