// The `loci` command with a server in place of a file.

import { existsSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { Graph, type LociDB } from "../../../src-ts/index.js";
import { loci, lociJson } from "../../support/cli.js";
import { expectCode, openAt } from "../../support/database.js";
import { runSql, schemaOf, tempPostgresUrl } from "../../support/postgres.js";
import { tempPath } from "../../support/temp.js";
import { contentOf } from "../../sync/support.js";

/** A file with every sort of record. Its vectors are from a model that the command does not have. */
async function richFile(): Promise<string> {
  const path = tempPath();
  const db = await openAt(path);
  const old = await db.memorize("We deploy on AWS\0", { entities: ["cloud"], scope: "atlas" });
  const { id } = await db.correct(old.id, "We deploy on GCP");
  await db.memorize("GCP bills monthly", { entities: ["cloud"], scope: "atlas", key: "billing" });
  await db.forget((await db.memorize("a secret", { key: "secret" })).id, { hard: true });
  await db.setPersona("name", "Ada");
  await db.storeTrace({ query: "where?", memoryIds: [id] });
  await db.close();
  const graph = Graph.open(path);
  const source = graph.addNode(["Source"], { url: "wiki", bytes: 2n ** 60n });
  graph.addEdge(graph.nodes().label("Memory").fetch()[0]?.id as number, "CITES", source);
  graph.close();
  return path;
}

async function everything(db: LociDB): Promise<object> {
  const { memories } = await db.list({ includeDeleted: true, includeEmbedding: true });
  const hits = await db.recall("where do we deploy", { touch: false });
  return {
    memories,
    links: await Promise.all(memories.map(({ id }) => db.links(id))),
    persona: await db.getPersona(),
    traces: await db.traces(),
    recalled: hits.map(({ memory }) => memory.id),
  };
}

it("converts a file to a server, to another and back, without embedding again", async () => {
  const [path, first, second] = [
    await richFile(),
    await tempPostgresUrl(),
    await tempPostgresUrl(),
  ];
  const back = tempPath("back.loci");
  const reports = [
    await lociJson(["convert", path, first]),
    await lociJson(["convert", first, second]),
    await lociJson(["convert", second, back]),
  ];
  expect(reports).toMatchObject(Array(3).fill({ node_count: 6, edge_count: 3 }));
  expect(JSON.stringify(reports)).not.toMatch(/:\/\/[^/@]*:[^/@]*@/);

  const original = await everything(await openAt(path));
  expect(await everything(await openAt(first))).toEqual(original);
  const copy = await openAt(back);
  expect(await everything(copy)).toEqual(original);
  expect(copy.graph.nodes().label("Source").fetch()).toMatchObject([
    { properties: { url: "wiki", bytes: 2n ** 60n } },
  ]);
});

it("overwrites neither a server nor a file, and makes nothing from a missing input", async () => {
  const [path, url] = [await richFile(), await tempPostgresUrl()];
  const output = tempPath();
  expect(await loci(["convert", url, output])).toMatchObject({ status: 1 });
  expect((await loci(["convert", output, url])).status).not.toBe(0);
  expect(existsSync(output)).toBe(false);
  await expectCode(openAt(url, { create: false }), "IO");

  await (await openAt(url)).setPersona("name", "Bo");
  const refused = await loci(["convert", path, url, "--force"]);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringMatching(/loci sync/) });
  const bytes = readFileSync(path);
  expect(await loci(["convert", url, path])).toMatchObject({ status: 2 });
  expect(readFileSync(path).equals(bytes)).toBe(true);
  await lociJson(["convert", url, path, "--force"]);
  expect(await (await openAt(path)).getPersona()).toEqual({ name: "Bo" });
});

it("finishes a conversion that failed half way", async () => {
  const [path, url] = [await richFile(), await tempPostgresUrl()];
  const db = await openAt(url);
  const links = `ALTER TABLE ${schemaOf(url)}.links`;
  await runSql(url, `${links} ADD CONSTRAINT fault CHECK (false)`);
  expect(await loci(["convert", path, url])).toMatchObject({ status: 1 });
  expect(await db.stats()).toMatchObject({ nodeCount: 2, edgeCount: 0 });
  await runSql(url, `${links} DROP CONSTRAINT fault`);
  await lociJson(["convert", path, url]);
  expect(await everything(db)).toEqual(await everything(await openAt(path)));
  expect(await loci(["convert", path, url])).toMatchObject({ status: 2 });
});

it("syncs a file with a server, both ways", async () => {
  const [path, url] = [await richFile(), await tempPostgresUrl()];
  expect(await lociJson(["sync", path, url])).toMatchObject({ changed: true });
  const [file, server] = [await openAt(path), await openAt(url)];
  const { id } = await server.memorize("Written on the server");
  const [billing] = await file.recall("GCP bills monthly", { touch: false });
  await file.forget(String(billing?.memory.id), { hard: true });

  await lociJson(["sync", url, path]);
  expect(await file.get(id)).toMatchObject({ content: "Written on the server" });
  expect(await server.get(String(billing?.memory.id))).toBeNull();
  expect(await contentOf(server)).toEqual(await contentOf(file));
  expect(await lociJson(["sync", path, url])).toMatchObject({ changed: false });
});

it("takes a URL in LOCI_DB, and refuses what only a file can do", async () => {
  const url = await tempPostgresUrl();
  const env = { LOCI_DB: url };
  await lociJson(["memorize", "We deploy on GCP us-central1"], { env });
  await lociJson(["memorize", "Lunch is at noon"], { env });
  const [hit] = await lociJson<object[]>(["recall", "where do our servers run?"], { env });
  expect(hit).toMatchObject({ memory: { content: "We deploy on GCP us-central1" } });

  const db = await openAt(url);
  expect(() => db.graph).toThrow(expect.objectContaining({ code: "UNSUPPORTED" }));
  for (const args of [
    ["stats", url],
    ["export", url],
    ["diff", url, url],
    ["repair", url, "-o", tempPath()],
    ["manifest", await richFile(), "-o", url],
  ]) {
    const { status, stderr } = await loci(args, { env });
    expect([status === 0, stderr]).toEqual([false, expect.stringContaining("UNSUPPORTED")]);
    expect(stderr).not.toMatch(/:\/+[^/@]*:[^/@]*@/);
  }
});
