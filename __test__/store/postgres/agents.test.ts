// The adapters and the MCP server with a server in place of a file.

import { expect, it, onTestFinished } from "vitest";
import { LociRetriever } from "../../../src-ts/adapters/langchain.js";
import { LociStore } from "../../../src-ts/adapters/langgraph.js";
import { DRIVERS } from "../../adapters/drivers.js";
import { startProvider } from "../../adapters/provider/index.js";
import { overStdio } from "../../mcp/support.js";
import { loci } from "../../support/cli.js";
import { openAt, textsOf } from "../../support/database.js";
import { testEmbedder } from "../../support/embedder.js";
import { tempPostgresUrl } from "../../support/postgres.js";

const REPLY = "Bergen gets plenty of rain.";

it.each(Object.entries(DRIVERS))(
  "%s recalls on one instance what it was told on another",
  async (_, driver) => {
    const url = await tempPostgresUrl({ partitions: 1 });
    const [db, elsewhere] = [await openAt(url), await openAt(url)];
    const provider = await startProvider(REPLY);
    const errors: Error[] = [];
    const options = { scope: "user:ada", onError: (error: Error) => errors.push(error) };
    const first = driver(provider.url, { ...options, db });
    const second = driver(provider.url, { ...options, db: elsewhere });

    expect(await first.ask("I am moving to Norway")).toBe(REPLY);
    let streamed = "";
    for await (const piece of second.stream("Where am I moving?")) streamed += piece;
    await second.ask("Where am I moving?", { scope: "user:bob" });

    expect([streamed, errors]).toEqual([REPLY, []]);
    const knew = provider.prompts.map(({ system }) => system.includes("moving to Norway"));
    expect(knew).toEqual([false, true, false]);
    const { memories } = await db.list({ scope: "user:ada" });
    expect(textsOf(memories)).toEqual(["Where am I moving?", REPLY, "I am moving to Norway"]);
    expect(await db.traces({ scope: "user:ada" })).toMatchObject([
      { query: "Where am I moving?", memoryIds: expect.arrayContaining([memories[2]?.id]) },
      { query: "I am moving to Norway", memoryIds: [] },
    ]);
  },
);

it("opens a URL for LangGraph's store and for a retriever", async () => {
  const url = await tempPostgresUrl({ partitions: 1 });
  const store = new LociStore(url, { embedder: testEmbedder() });
  const retriever = new LociRetriever(url, { embedder: testEmbedder(), topK: 1 });
  onTestFinished(async () => void (await Promise.all([store.close(), retriever.close()])));
  await store.put(["users", "ada"], "food", { text: "likes black tea" });
  await store.put(["users", "ada"], "food", { text: "likes green tea" });
  await store.put(["users", "ada"], "sport", { text: "rows on Sundays" });
  await store.put(["teams"], "gone", {});
  await store.delete(["teams"], "gone");

  const value = { text: "likes green tea" };
  expect(await store.get(["users", "ada"], "food")).toMatchObject({ value });
  expect(await store.search(["users"], { query: "tea", limit: 1 })).toMatchObject([{ value }]);
  expect(await store.listNamespaces()).toEqual([["users", "ada"]]);
  expect(await retriever.invoke("tea")).toMatchObject([{ pageContent: JSON.stringify(value) }]);
});

it("serves every memory tool over MCP, and no password", async () => {
  const url = await tempPostgresUrl({ partitions: 1 });
  const flags = ["--db", url, "--embedder", "none"];
  const session = await overStdio(flags);
  const call = session.call.bind(session);

  const old = await call<{ id: string }>("loci_memorize", { content: "We deploy on AWS" });
  const secret = await call("loci_memorize", { content: "The deploy key is quokka" });
  const fixed = await call("loci_correct", { id: old.id.slice(0, 8), content: "We deploy on GCP" });
  await call("loci_forget", { id: secret.id, hard: true });
  await call("loci_persona", { set: { name: "Ada" } });

  expect(await call("loci_recall", { query: "where do we deploy?" })).toMatchObject({
    hits: [{ memory: { id: fixed.id } }],
  });
  expect((await call("loci_context", { query: "deploy" })).text).toMatch(/Ada.*on GCP$/s);
  expect(await call("loci_timeline")).toMatchObject({
    memories: [{ id: old.id, deletedAt: expect.any(String) }, { id: fixed.id }],
  });
  const health = await call("loci_health");
  expect(health).toMatchObject({
    path: expect.stringMatching(/^postgres/),
    stats: { nodeCount: 1 },
  });
  expect([...session.called].sort()).toEqual(session.names.sort());
  expect(`${health.path} ${session.client.getInstructions()}`).not.toMatch(/:\/\/[^/@]*:[^/@]*@/);
  expect((await loci(["mcp", ...flags, "--tools", "graph"])).stderr).toContain("UNSUPPORTED");
});
