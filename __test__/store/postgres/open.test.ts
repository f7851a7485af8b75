// Opening a server: its URL, its schema, its privileges and the caller's own pool.

import { inspect } from "node:util";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { freePort, type PostgresServer, startPostgres } from "../../../scripts/postgres/server.mjs";
import { LociDB, type OpenOptions } from "../../../src-ts/index.js";
import { expectCode, openAt, textsOf } from "../../support/database.js";
import { runSql, schemaOf, tempPostgresUrl } from "../../support/postgres.js";
import { tempPath } from "../../support/temp.js";

async function expectToWork(url: string, options?: OpenOptions): Promise<LociDB> {
  const db = await openAt(url, options);
  const { id } = await db.memorize("We deploy on Tuesdays", { entities: ["ops"], key: "day" });
  expect((await db.recall("when do we deploy")).map((hit) => hit.memory.id)).toEqual([id]);
  return db;
}

describe("the schema", () => {
  it("is made once when many instances start together", async () => {
    const url = await tempPostgresUrl();
    const instances = await Promise.all(Array.from({ length: 6 }, () => openAt(url)));
    await Promise.all(instances.map((db, index) => db.memorize(`from instance ${index}`)));
    expect(await (await openAt(url)).stats()).toMatchObject({ nodeCount: 6 });
  });

  it("is refused once a newer version has migrated it", async () => {
    const url = await tempPostgresUrl();
    const running = await openAt(url);
    await runSql(url, `UPDATE ${schemaOf(url)}.locidb_state SET version = version + 1`);
    await expectCode(openAt(url), "UNSUPPORTED_VERSION");
    await expectCode(running.memorize("too late"), "UNSUPPORTED_VERSION");
  });

  it("is not taken over from another program", async () => {
    const url = await tempPostgresUrl();
    await runSql(url, `CREATE SCHEMA ${schemaOf(url)} CREATE TABLE orders (id integer)`);
    await expectCode(openAt(url), "FOREIGN_FILE");
  });

  it.each([
    ["DELETE FROM directory", /directory/],
    ["DELETE FROM scopes", /scope that is not listed/],
    ["DELETE FROM vectors", /vectors/],
    ["DELETE FROM tags", /tags/],
    ["UPDATE memories SET deleted_at = NULL", /share a key/],
    ["UPDATE links SET target_id = gen_random_uuid()", /end that is missing/],
    ["INSERT INTO tombstones SELECT false, id FROM memories", /still held/],
  ])("fails its check after %s", async (damage, problem) => {
    const url = await tempPostgresUrl({ partitions: 1 });
    const db = await expectToWork(url);
    await db.memorize("We deploy on Fridays", { key: "day" });
    await runSql(url, `SET search_path = ${schemaOf(url)}; ${damage}`);
    const { ok, problems } = await db.check();
    expect([ok, problems[0]]).toEqual([false, expect.stringMatching(problem)]);
  });
});

describe("options", () => {
  it("takes the caller's pool, whatever its parsers, and leaves it open", async () => {
    const url = await tempPostgresUrl();
    const types = { getTypeParser: () => () => "parsed by the caller" };
    const options = "-c extra_float_digits=-3 -c search_path=none -c bytea_output=escape";
    const pool = new pg.Pool({ connectionString: url, max: 1, types, options });
    onTestFinished(() => pool.end());
    const db = await expectToWork(`postgres://?schema=${schemaOf(url)}&partitions=1`, { pool });
    const { id } = await db.memorize("a third", { importance: 1 / 3 });
    expect(await db.get(id)).toMatchObject({ importance: 1 / 3 });
    await db.close();
    expect((await pool.query("SELECT 1 AS one")).rows).toEqual([{ one: "parsed by the caller" }]);

    await expectCode(openAt(tempPath(), { pool }), "INVALID_ARGUMENT");
    await expectCode(openAt(url, { pool: new pg.Client(url) as never }), "INVALID_ARGUMENT");
  });

  it("refuses what only a file can do", async () => {
    await expectCode(openAt(await tempPostgresUrl(), { exclusive: true }), "UNSUPPORTED");
  });

  it.each(["schema=a;b", "schema=pg_x", "partitions=0", "partitions=1e2", "hnsw_threshold=-1"])(
    "refuses %s",
    async (parameter) => {
      const url = `postgres://127.0.0.1:${await freePort()}/db?${parameter}`;
      await expectCode(openAt(url), "INVALID_ARGUMENT");
    },
  );
});

describe("on a server of its own", () => {
  let server: PostgresServer;
  let databases = 0;
  beforeAll(async () => {
    server = await startPostgres({ fsync: "off" });
    await runSql(server.url, "CREATE ROLE app LOGIN PASSWORD 'hunter2'");
  });
  afterAll(() => server.stop());

  /** The URLs of a new database, for its superuser and for a user with no privileges. */
  async function newDatabase(settings = ""): Promise<{ admin: string; app: string }> {
    const url = new URL(server.url);
    url.pathname = `/db${++databases}`;
    url.search = "partitions=1";
    await runSql(server.url, `CREATE DATABASE db${databases} ${settings}`);
    const admin = url.href;
    [url.username, url.password] = ["app", "hunter2"];
    return { admin, app: url.href };
  }

  async function followAdvice(app: string, admin: string, advice: RegExp): Promise<void> {
    const { message } = await expectCode(openAt(app), "IO");
    expect(message).toMatch(advice);
    await runSql(admin, String(message.split("run: ")[1]));
  }

  it("says what to run for the extension and for the schema", async () => {
    const { admin, app } = await newDatabase();
    await followAdvice(app, admin, /CREATE EXTENSION vector/);
    await followAdvice(app, admin, /CREATE SCHEMA "locidb" AUTHORIZATION "app"/);
    await (await expectToWork(app)).vacuum();
  });

  it("says what to grant to a user who does not own the tables", async () => {
    const { admin, app } = await newDatabase();
    await runSql(admin, "CREATE EXTENSION vector; CREATE SCHEMA locidb");
    expect((await expectCode(openAt(app), "IO")).message).toMatch(/GRANT USAGE, CREATE ON SCHEMA/);
    await openAt(admin);
    await followAdvice(app, admin, /GRANT SELECT, INSERT, UPDATE, DELETE .* TO "app"/);
    const db = await expectToWork(app);
    expect(await db.erase({ scope: "global" })).toEqual({ erased: 1 });
    expect((await expectCode(db.vacuum(), "IO")).message).toMatch(/owner/);
  });

  it("works with pgvector in another schema, and with serializable transactions", async () => {
    const { admin } = await newDatabase();
    await runSql(admin, 'CREATE SCHEMA "Add ons"; CREATE EXTENSION vector SCHEMA "Add ons"');
    const isolation = "default_transaction_isolation = serializable";
    await runSql(admin, `ALTER DATABASE db${databases} SET ${isolation}`);
    const url = `${admin}&hnsw_threshold=1`;
    const [one, other] = [await expectToWork(url), await openAt(url, { busyTimeoutMs: 60_000 })];
    await one.vacuum();
    const turns = [1, 2, 3, 4].flatMap((turn) => [one, other].map((db) => ({ db, turn })));
    await Promise.all(turns.map(({ db, turn }) => db.memorize(`turn ${turn}`, { key: "day" })));
    expect(textsOf(await other.recall("turn"))).toEqual(["turn 4"]);
    expect(await other.check()).toEqual({ ok: true, problems: [] });
  });

  it("refuses a database that cannot hold all text", async () => {
    const { admin } = await newDatabase("ENCODING 'LATIN1' TEMPLATE template0");
    expect((await expectCode(openAt(admin), "UNSUPPORTED")).message).toMatch(/ENCODING 'UTF8'/);
  });

  it("shows a password in no error", async () => {
    const { host } = new URL(server.url);
    const failures = [
      [`postgres://postgres:hunter2@${host}/postgres`, "IO", /user and password/],
      [`postgres://app:hunter2@${host}/missing`, "IO", /CREATE DATABASE/],
      [`postgresql://app@${host}/missing?password=hunter2`, "IO", /CREATE DATABASE/],
      [`postgres://app:hunter2@127.0.0.1:${await freePort()}/db`, "IO", /is running/],
      ["postgres://app:hunter2@127.0.0.1:port/db", "INVALID_ARGUMENT", /malformed/],
      [`postgres://app:1/hunter2@${host}/db`, "INVALID_ARGUMENT", /percent-encode/],
      [`postgres://app:x#hunter2@${host}/db`, "INVALID_ARGUMENT", /percent-encode/],
    ] as const;
    for (const [url, code, advice] of failures) {
      const error = await expectCode(LociDB.open(url), code);
      expect(error.message).toMatch(advice);
      expect(inspect(error, { depth: null, showHidden: true })).not.toContain("hunter2");
    }
    const db = await openAt(`${server.url}?partitions=1`);
    expect((await db.info()).location).toBe(`postgres://postgres@${host}/postgres`);
  });
});
