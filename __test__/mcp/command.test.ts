import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { describe, expect, it } from "vitest";
import { loci, lociJson } from "../support/cli.js";
import { openAt, textsOf } from "../support/database.js";
import { serve } from "../support/http.js";
import { tempFolder, tempPath } from "../support/temp.js";
import { connect, overHttp, overStdio } from "./support.js";

type Hits = { hits: { memory: { id: string; content: string } }[] };

const NO_MODEL = ["--embedder", "none"];
const NOTES = Array.from({ length: 100 }, (_, index) => `note ${index}`);

describe.each([
  ["stdio", overStdio],
  ["HTTP", overHttp],
])("loci mcp over %s", (_, start) => {
  it("serves every tool, with the real model", async () => {
    const path = tempPath();
    const session = await start(["--db", path]);
    const call = session.call.bind(session);
    const best = async (query: string) =>
      textsOf((await call<Hits>("loci_recall", { query })).hits)[0];

    const { id } = await call<{ id: string }>("loci_memorize", {
      content: "We deploy on AWS",
      entities: ["cloud"],
    });
    const lunch = await call("loci_memorize", { content: "Ada is allergic to peanuts" });
    expect(await best("which food makes her ill?")).toBe("Ada is allergic to peanuts");
    const fixed = await call("loci_correct", { id: id.slice(0, 8), content: "We deploy on GCP" });
    expect(fixed).toMatchObject({ type: "correction", entities: ["cloud"] });
    expect(await best("which cloud hosts us?")).toBe("We deploy on GCP");
    expect(await call("loci_forget", { id: lunch.id, hard: true })).toEqual({
      id: lunch.id,
      erased: true,
    });
    expect(await call("loci_persona", { set: { name: "Ada" } })).toMatchObject({
      persona: { name: "Ada" },
    });
    expect((await call("loci_context", { query: "hosting" })).text).toMatch(
      /Name\*\*: Ada.*on GCP$/s,
    );
    expect(await call("loci_timeline")).toMatchObject({
      memories: [{ id, deletedAt: expect.any(String) }, { id: fixed.id }],
    });
    expect(await call("loci_health")).toMatchObject({ path, stats: { nodeCount: 1 } });

    await (await openAt(path, { embedder: null })).backup(join(dirname(path), "before.loci"));
    const { refs } = await call<{ refs: { move: number; file: number } }>("loci_append", {
      nodes: [
        { ref: "move", labels: ["Decision"], properties: { title: "Move to GCP" } },
        { ref: "file", labels: ["File"], properties: { path: "deploy.sh" } },
      ],
      edges: [
        { from: "move", to: "file", label: "CHANGED" },
        { from: fixed.id, to: "move", label: "SUPPORTS" },
      ],
    });
    const update = { labels: ["File"], match: { path: "deploy.sh" }, properties: { lines: 40 } };
    expect(await call("loci_merge", { nodes: [update] })).toMatchObject({
      mergedNodes: [refs.file],
    });
    expect(await call("loci_find", { where: { lines: 40 } })).toMatchObject({
      nodes: [{ id: refs.file }],
    });
    expect(await call("loci_overview")).toMatchObject({ path, nodeLabels: { Memory: 2, File: 1 } });
    expect(await call("loci_explore", { nodeId: refs.move })).toMatchObject({
      nodes: [{ id: refs.move }, { id: refs.file }],
      edges: [{ label: "CHANGED" }],
    });
    const traced = await call("loci_trace", { from: fixed.id, to: refs.file });
    expect(traced.path_hop_labels).toEqual(["SUPPORTS", "CHANGED"]);
    expect((await call("loci_map")).mermaid).toContain('["Memory:We deploy on GCP"]');
    const files = { left: "before.loci", right: path };
    expect(await call("loci_diff", files)).toMatchObject({
      nodes: { added: [refs.move, refs.file] },
    });
    expect(await call("loci_merge_preview", files)).toMatchObject({
      can_merge: true,
      nodes_created: 2,
    });
    expect(await call("loci_manifest")).toMatchObject({ node_count: 5, cursor: null });

    expect([...session.called].sort()).toEqual(session.names.sort());
    expect(session.names).toHaveLength(18);
  });

  it("stores 100 writes that are sent without waiting", async () => {
    const path = tempPath();
    const session = await start(["--db", path, ...NO_MODEL]);
    await Promise.all(NOTES.map((content) => session.call("loci_memorize", { content })));

    const db = await openAt(path, { embedder: null });
    expect(textsOf((await db.list({ limit: 200 })).memories).sort()).toEqual(NOTES.toSorted());
  });
});

describe("loci mcp", () => {
  it("shares one file between two servers and the command line", async () => {
    const flags = ["--db", tempPath(), ...NO_MODEL];
    const servers = await Promise.all([overStdio(flags), overStdio(flags)]);
    await Promise.all([
      lociJson([...flags, "memorize", "from the shell"]),
      ...NOTES.slice(0, 20).flatMap((content, index) => [
        servers[index % 2]?.call("loci_memorize", { content }),
        servers[index % 2]?.call("loci_append", { nodes: [{ labels: ["Task"] }] }),
      ]),
    ]);

    for (const server of servers) {
      expect((await server.call("loci_overview")).nodeLabels).toEqual({ Memory: 21, Task: 20 });
      const { hits } = await server.call<Hits>("loci_recall", { query: "shell" });
      expect(textsOf(hits)[0]).toBe("from the shell");
    }
    expect(await lociJson([...flags, "check"])).toMatchObject({ ok: true });
  });

  it("finishes the calls of a client that hangs up, and prints only their replies", async () => {
    const flags = ["--db", tempPath(), ...NO_MODEL];
    const calls = NOTES.map((content, id) => {
      const params = { name: "loci_memorize", arguments: { content } };
      return JSON.stringify({ jsonrpc: "2.0", id, method: "tools/call", params });
    });
    const { status, stdout } = await loci(["mcp", ...flags], {
      input: `not JSON\n${calls.join("\n")}\n`,
    });

    const replies = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(status).toBe(0);
    expect(replies.map(({ result }) => result.structuredContent.content).sort()).toEqual(
      NOTES.toSorted(),
    );
    const { memories } = await lociJson<{ memories: { content: string }[] }>([
      ...flags,
      "list",
      "--limit",
      "100",
    ]);
    expect(textsOf(memories).reverse()).toEqual(NOTES);
  });

  it("answers initialize without the model, and tells its file's real path", async () => {
    const folder = tempFolder();
    mkdirSync(join(folder, "real"));
    symlinkSync(join(folder, "real"), join(folder, "link"), "junction");
    let asked = 0;
    const url = await serve((_, response) => {
      asked++;
      response.writeHead(400).end();
    });
    const embedder = ["--embedder", "ollama:absent", "--embedder-url", url];
    const session = await overStdio(["--path", "link/a.loci", ...embedder], folder);

    const path = join(folder, "real", "a.loci");
    expect(session.client.getInstructions()).toContain(JSON.stringify(path));
    expect([(await session.call("loci_health")).path, asked]).toEqual([path, 0]);
    expect((await session.error("loci_memorize", { content: "a" })).code).toBe("EMBEDDING_FAILED");
  });

  it.each([
    [["--scope", "a", "--tools", "graph"], 2],
    [["--scope", ""], 2],
    [["--port", "1"], 2],
    [["--http", "--port", "70000"], 2],
    [["--db", "a.loci", "--path", "b.loci"], 2],
    [["--print-config", "cursor", "--http"], 2],
    [["--read-only"], 1],
  ])("refuses %j, and makes no file", async (args, status) => {
    const cwd = tempFolder();
    const result = await loci(["mcp", ...args], { cwd, env: { LOCI_MCP_TOKEN: "" } });
    expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(/^loci: /) });
    expect(existsSync(join(cwd, "memory.loci"))).toBe(false);
  });
});

describe("loci mcp --print-config", () => {
  it("prints a command that works from any folder", async () => {
    const cwd = tempFolder();
    const args = ["mcp", "--print-config", "claude-code", "--scope", "a b", ...NO_MODEL];
    const { loci: launch } = JSON.parse((await loci(args, { cwd })).stdout).mcpServers;
    const session = await connect(new StdioClientTransport({ ...launch, cwd: tempFolder() }));

    expect([launch.command, launch.args[0]].every(isAbsolute)).toBe(true);
    expect(await session.call("loci_health")).toMatchObject({
      path: join(cwd, "memory.loci"),
      scope: "a b",
    });
  });

  it("prints each client's own form", async () => {
    const http = ["--http", "--token", 'se"cret'];
    const print = async (client: string) =>
      (await loci(["mcp", "--print-config", client, ...http])).stdout;
    const url = "http://127.0.0.1:8765/mcp";

    expect(JSON.parse(await print("vscode"))).toEqual({
      servers: { loci: { type: "http", url, headers: { Authorization: 'Bearer se"cret' } } },
    });
    expect(await print("codex")).toBe(
      `[mcp_servers.loci]\nurl = "${url}"\nhttp_headers.Authorization = "Bearer se\\"cret"\n`,
    );
  });
});
