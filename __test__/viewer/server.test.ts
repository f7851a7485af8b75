import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { type IncomingMessage, request } from "node:http";
import { dirname, join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { LociDB, type MemorizeItem } from "../../src-ts/index.js";
import { loci } from "../support/cli.js";
import { testEmbedder } from "../support/embedder.js";
import { tempFolder, tempPath } from "../support/temp.js";
import { serve } from "./serve.js";

const SECRET = "The safe's code is 4711";

async function fileOf(items: MemorizeItem[] = [{ content: SECRET }]) {
  const path = tempPath();
  const db = await LociDB.open(path, { embedder: testEmbedder() });
  const { ids } = await db.memorizeMany(items);
  await db.close();
  return { path, ids };
}

/** Sends to the viewer itself whatever the headers say, which `fetch` would not allow. */
async function send(url: string, path: string, headers: Record<string, string> = {}) {
  const method = path.startsWith("/api/") ? "POST" : "GET";
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const sent = request(url, { path, method, headers }, resolve).on("error", reject);
    sent.end(method === "POST" ? "{}" : undefined);
  });
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

describe("the guard", () => {
  it("refuses a missing or wrong token, and a foreign Host or Origin", async () => {
    const { url } = await serve([(await fileOf()).path]);
    const { search, port, origin, hostname } = new URL(url);
    expect(hostname).toBe("127.0.0.1");
    expect(search).toMatch(/^\?token=[0-9a-f]{48}$/);

    const cases: [query: string, headers: Record<string, string>, status: number][] = [
      [search, {}, 200],
      [search, { Origin: origin }, 200],
      [search, { Host: `localhost:${port}`, Origin: `http://localhost:${port}` }, 200],
      ["", {}, 401],
      ["?token=", {}, 401],
      [search.slice(0, -1), {}, 401],
      ["", { Authorization: `Bearer ${"0".repeat(48)}` }, 401],
      [search, { Host: `other.example:${port}` }, 403],
      [search, { Host: `localhost.example:${port}` }, 403],
      [search, { Host: "127.0.0.1:1" }, 403],
      [search, { Origin: "https://other.example" }, 403],
      [search, { Origin: "http://127.0.0.1:1" }, 403],
      [search, { Origin: "null" }, 403],
    ];
    for (const path of ["/", "/page.js", "/api/memories"]) {
      for (const [query, headers, status] of cases) {
        const reply = await send(url, path + query, headers);
        expect(reply.status, JSON.stringify([path, query, headers])).toBe(status);
        expect(reply.body.includes(SECRET)).toBe(status === 200 && path === "/api/memories");
        if (status !== 200) expect(reply.body).not.toContain(search);
        const policy = reply.headers["content-security-policy"];
        expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
        expect(policy).not.toMatch(/unsafe|\*|data:/);
      }
    }
  });

  it("has another token for each run", async () => {
    const { path } = await fileOf();
    const [first, second] = await Promise.all([serve([path]), serve([path])]);
    expect((await send(second.url, `/${new URL(first.url).search}`)).status).toBe(401);
  });

  it("refuses every edit with --read-only", async () => {
    const { path, ids } = await fileOf([{ content: "One" }, { content: "Two" }]);
    const before = readFileSync(path);
    const { post, stop } = await serve([path, "--read-only"]);
    const input = { id: ids[0], keep: ids[0], other: ids[1], content: "x", key: "k", value: "v" };
    for (const name of ["correct", "forget", "restore", "setPersona", "clearPersona", "settle"]) {
      const response = await post(name, input);
      expect([response.status, await response.json()]).toMatchObject([403, { code: "READ_ONLY" }]);
    }
    await stop();
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  it("answers bad input with a coded error, and goes on", async () => {
    const { path, ids } = await fileOf();
    const { url, post, ask } = await serve([path]);
    const cases: [name: string, input: unknown, status: number, code: string][] = [
      ["memories", undefined, 400, "INVALID_ARGUMENT"],
      ["memories", { query: 1 }, 400, "INVALID_ARGUMENT"],
      ["memories", { filter: { limit: 1e9 } }, 400, "INVALID_ARGUMENT"],
      ["memories", { filter: { asOf: "soon" } }, 400, "INVALID_ARGUMENT"],
      ["memories", { cursor: "nonsense" }, 400, "INVALID_ARGUMENT"],
      ["conflicts", { cursor: "nonsense" }, 400, "INVALID_ARGUMENT"],
      ["facet", { field: "content" }, 400, "INVALID_ARGUMENT"],
      ["scene", { open: ["1"] }, 400, "INVALID_ARGUMENT"],
      ["settle", { keep: ids[0], other: ids[0] }, 400, "INVALID_ARGUMENT"],
      ["forget", { id: "0".repeat(32) }, 404, "MEMORY_NOT_FOUND"],
      ["node", { id: "-1" }, 404, "NODE_NOT_FOUND"],
      ["correct", { id: ids[0], content: "x".repeat(9 * 2 ** 20) }, 413, "LIMIT_EXCEEDED"],
    ];
    for (const [name, input, status, code] of cases) {
      const response = await post(name, input);
      expect([name, response.status, await response.json()]).toMatchObject([
        name,
        status,
        { code },
      ]);
    }
    for (const unknown of ["/api/constructor", "/../package.json"]) {
      expect((await send(url, unknown + new URL(url).search)).status).toBe(404);
    }
    expect((await fetch(url.replace("/?", "/api/forget?"))).status).toBe(405);
    expect((await ask("memories", { filter: {} })).total).toBe(1);
  });
});

describe("the calls", () => {
  it("search by keywords, and say so, when the file has another model's vectors", async () => {
    const { ask, post } = await serve([(await fileOf()).path]);
    const { items, notice } = await ask("memories", { query: "safe", filter: {} });
    expect(items.map((hit) => hit.memory.content)).toEqual([SECRET]);
    expect(notice).toMatch(/^Searched by keywords alone.*bag-of-words/);
    const refused = await post("correct", { id: items[0]?.memory.id, content: "It is 1234" });
    expect(await refused.json()).toMatchObject({ code: "MODEL_MISMATCH" });
  });

  it("hand a memory's key on to its correction", async () => {
    const { path, ids } = await fileOf([{ content: "Tea", key: "drink" }]);
    const { ask } = await serve([path, "--embedder", "none"]);
    const id = await ask("correct", { id: ids[0] as string, content: "Coffee" });
    expect((await ask("memory", { id })).memory).toMatchObject({ key: "drink", deletedAt: null });
  });

  it("page through every conflict and every forgotten memory once", async () => {
    const pairs = Array.from({ length: 25 }, (_, n) => n).flatMap((n) =>
      ["is", "is not"].map((verb) => ({
        content: `Lamp ${n} ${verb} on`,
        scope: `room:${n}`,
        embedding: Array.from({ length: 256 }, () => 1),
        occurredAt: new Date(2025, 0, n % 4),
      })),
    );
    const { ask } = await serve([(await fileOf(pairs)).path, "--embedder", "none"]);
    async function all<Item>(
      page: (cursor?: string) => Promise<{ items: Item[]; cursor: string | null }>,
      from?: string,
    ): Promise<Item[]> {
      const { items, cursor } = await page(from);
      return cursor === null ? items : [...items, ...(await all(page, cursor))];
    }
    const conflicts = await all((cursor) => ask("conflicts", { cursor }));
    const losers = conflicts.map(({ older }) => older.id);
    expect([losers.length, new Set(losers).size]).toEqual([25, 25]);

    for (const { newer, older } of conflicts)
      await ask("settle", { keep: newer.id, other: older.id });
    const forgotten = await all((cursor) =>
      ask("memories", { filter: {}, forgotten: true, cursor }),
    );
    expect(forgotten.map((hit) => hit.memory.id).sort()).toEqual(losers.sort());
  });

  it("read a time with no zone as UTC among the forgotten too", async () => {
    const { path, ids } = await fileOf([{ content: "Tea", occurredAt: "2025-03-01T12:00:00Z" }]);
    const { ask } = await serve([path, "--embedder", "none"], { env: { TZ: "Asia/Tokyo" } });
    await ask("forget", { id: ids[0] as string });
    const filter = { after: "2025-03-01T11:00", before: "2025-03-01T13:00" };
    expect((await ask("memories", { filter, forgotten: true })).items).toHaveLength(1);
  });

  it("tell a memory from a plain node that is labelled Memory", async () => {
    const { path, ids } = await fileOf();
    const db = await LociDB.open(path);
    const { id } = db.graph.addNode(["Memory", "Note", "Note"], { content: "Plain" });
    expect(Object.fromEntries(db.graph.nodeLabels())).toEqual({ Memory: 2, Note: 1 });
    await db.close();
    const { ask } = await serve([path]);
    expect((await ask("node", { id: ids[0] as string })).card.memoryId).toBe(ids[0]);
    expect((await ask("node", { id: String(id) })).card.memoryId).toBeNull();
  });
});

describe("loci view", () => {
  it("opens the browser that BROWSER names, unless told not to, and stops cleanly", async () => {
    const { path } = await fileOf();
    const [script, opened] = [join(dirname(path), "browser"), join(dirname(path), "opened")];
    writeFileSync(script, `#!/bin/sh\necho "$1" >> "${opened}"\n`, { mode: 0o755 });
    const env = { BROWSER: script };
    const quiet = await serve([path, "--no-open"], { env });
    expect(await quiet.stop()).toBe(0);
    const { url } = await serve([], { env, cwd: dirname(path) });
    const read = () => existsSync(opened) && readFileSync(opened, "utf8");
    await expect.poll(read, { timeout: 60_000 }).toBe(`${url}\n`);
  });

  it("says what is wrong with a missing file, a foreign file or a taken port", async () => {
    const [folder, { path }] = [tempFolder(), await fileOf()];
    writeFileSync(join(folder, "notes.txt"), "Just some notes.\n".repeat(1000));
    const { port } = new URL((await serve([path])).url);
    const cases: [args: string[], status: number, message: RegExp][] = [
      [["missing.loci"], 1, /There is no database at missing\.loci/],
      [["notes.txt"], 1, /FOREIGN_FILE/],
      [[path, "--port", port], 1, /Cannot listen on port \d+ \(EADDRINUSE\)/],
      [[path, "--port", "70000"], 2, /Give a port up to 65535/],
    ];
    for (const [args, status, message] of cases) {
      const result = await loci(["view", "--no-open", ...args], { cwd: folder });
      expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(message) });
    }
    expect(existsSync(join(folder, "missing.loci"))).toBe(false);
  });
});
