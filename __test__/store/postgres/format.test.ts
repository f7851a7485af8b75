// The format promise: a store of schema version 1 opens in every later version, with all it held.
// The two fixtures never change.

import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { openAt, textsOf } from "../../support/database.js";
import { runSql, schemaOf, tempPostgresUrl } from "../../support/postgres.js";
import { AWKWARD, contents, open } from "../contract/harness.js";

function fixture(name: string): string {
  return readFileSync(new URL(`../../fixtures/postgres/${name}`, import.meta.url), "utf8");
}

/** The URLs of a store that was restored from the dump, and of a new one. */
async function restore(): Promise<{ restored: string; fresh: string }> {
  const [restored, fresh] = [await tempPostgresUrl(), await tempPostgresUrl()];
  // This also enables pgvector, which the dump of one schema leaves out.
  await open(fresh);
  await runSql(restored, fixture("schema-1.sql").replaceAll("locidb_v1", schemaOf(restored)));
  return { restored, fresh };
}

it("reads the whole of a store of schema version 1", async () => {
  const held = await contents(await open((await restore()).restored));
  const plain = JSON.stringify(held, (_, it) => (it instanceof Float32Array ? [...it] : it));
  expect(JSON.parse(plain)).toEqual(JSON.parse(fixture("schema-1.json")));
});

it("answers from its indexes, and goes on writing to it", async () => {
  const { restored } = await restore();
  const db = await openAt(restored, { embedder: null });
  const atlas = db.scoped("project:atlas");
  const best = async (query: string) => textsOf(await atlas.recall(query, { topK: 1 }));

  expect(await best("deployments")).toEqual(["We deploy on GCP"]);
  expect(await best("strasse")).toEqual(["The C++ team sits in the Straße, near 東京"]);
  expect(await best("what did Byron say?")).toEqual(["The C++ team sits in the Straße, near 東京"]);
  const [nearest] = await atlas.search([0, 0, 0, 1], { topK: 1 });
  expect(await db.get(String(nearest?.id))).toMatchObject({ key: "billing" });
  expect(
    textsOf(
      await db.history((await atlas.recall("GCP", { type: "correction" }))[0]?.memory.id as string),
    ),
  ).toEqual(["We deploy on AWS", "We deploy on GCP"]);
  expect(await atlas.getPersona()).toEqual({ name: "Ada", tone: "brief" });
  expect(await atlas.traces()).toMatchObject([
    { query: "what is the …?", response: "" },
    { query: "where do we deploy?", response: "On GCP", metadata: { model: "m" } },
  ]);

  const store = await open(restored);
  const keys = [
    { scope: "project:atlas", key: "secret" },
    { scope: AWKWARD, key: AWKWARD },
  ];
  expect(await store.findKeys(keys)).toMatchObject([
    { erased: true, memories: [] },
    { erased: false, memories: [{ content: AWKWARD }] },
  ]);
  const added = await atlas.memorize("Bills are yearly", { key: "billing", entities: ["cloud"] });
  expect(textsOf(await db.history(added.id))).toHaveLength(3);
  expect((await db.links(added.id)).links.map((link) => link.relationship)).toContain("related_to");
  expect(await db.check()).toEqual({ ok: true, problems: [] });
});

it("gives it the tables, indexes and routines that a new store has", async () => {
  const { restored, fresh } = await restore();
  await open(restored);
  const definitions = async (url: string): Promise<string[]> => {
    const rows = await runSql<{ line: string }>(
      url,
      `SELECT pg_get_functiondef(oid) AS line FROM pg_proc WHERE pronamespace = $1::regnamespace
      UNION ALL
      SELECT concat_ws(' ', relname, attnum, attname, format_type(atttypid, atttypmod), attnotnull)
      FROM pg_class JOIN pg_attribute ON attrelid = oid
      WHERE relnamespace = $1::regnamespace AND relkind IN ('r', 'p') AND attnum > 0
      UNION ALL
      SELECT pg_get_indexdef(oid) FROM pg_class
      WHERE relnamespace = $1::regnamespace AND relkind IN ('i', 'I') AND relname !~ '^hnsw'`,
      [schemaOf(url)],
    );
    return rows.map(({ line }) => line.replaceAll(schemaOf(url), "")).sort();
  };
  expect(await definitions(restored)).toEqual(await definitions(fresh));
});
