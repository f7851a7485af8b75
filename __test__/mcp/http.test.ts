import { execFile } from "node:child_process";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { describe, expect, it, onTestFinished } from "vitest";
import { checkHostAndOrigin } from "../../src-ts/mcp/access.js";
import { httpSettings } from "../../src-ts/mcp/http-options.js";
import { type HttpOptions, type HttpServer, serveMcpHttp } from "../../src-ts/mcp/index.js";
import { expectCode, openAt } from "../support/database.js";
import { tempFolder, tempPath } from "../support/temp.js";
import { startHttp } from "./support.js";

const PING = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "ping" });

async function listening(options?: HttpOptions): Promise<HttpServer> {
  const server = await serveMcpHttp(await openAt(":memory:"), options);
  onTestFinished(() => server.close());
  return server;
}

/** `fetch` would not send a Host of our choosing. */
async function send(
  url: string,
  headers: object,
  body = PING,
  method = "POST",
): Promise<IncomingMessage> {
  const json = {
    "content-type": "application/json",
    accept: "application/json, text/event-stream",
  };
  const sent = request(url, { method, headers: { ...json, ...headers }, agent: false }).end(body);
  return ((await once(sent, "response"))[0] as IncomingMessage).resume();
}

describe("the HTTP server", () => {
  it("listens on loopback, and asks for its token", async () => {
    const { url, token } = await listening();
    const status = async (authorization: string) => (await send(url, { authorization })).statusCode;

    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/mcp$/);
    expect((await send(url, {})).headers["www-authenticate"]).toBe("Bearer");
    const tries = ["", "Bearer", `Bearer ${token}x`, `Basic ${token}`, `Bearer ${token}`];
    expect(await Promise.all(tries.map(status))).toEqual([401, 401, 401, 401, 200]);
  });

  it("checks Host and Origin, with the right token too", async () => {
    const page = "https://app.example";
    const { url } = await listening({
      token: "t",
      allowedHosts: ["box.example"],
      allowedOrigins: [page],
    });
    const answer = (headers: object) => send(url, { authorization: "Bearer t", ...headers });
    const refused = [
      { host: "other.example" },
      { host: "127.0.0.1.other.example" },
      { host: "other.example@localhost" },
      { origin: "https://other.example" },
      { origin: "http://localhost:1" },
      { origin: "null" },
    ];
    const admitted = [
      { host: "localhost" },
      { host: "box.example:80" },
      { origin: new URL(url).origin },
    ];

    for (const headers of refused) expect((await answer(headers)).statusCode).toBe(403);
    for (const headers of admitted) expect((await answer(headers)).statusCode).toBe(200);
    expect((await answer({ origin: page })).headers["access-control-allow-origin"]).toBe(page);
  });

  it("off loopback needs a token, and takes addresses but no unlisted name", () => {
    expect(() => httpSettings({ host: "0.0.0.0", token: null })).toThrow(/needs a token/);
    const settings = httpSettings({ host: "0.0.0.0" });
    expect(checkHostAndOrigin(settings, { host: "192.0.2.7:8765" })).toBeNull();
    expect(checkHostAndOrigin(settings, { host: "other.example" })?.status).toBe(403);
  });

  it("answers bad requests and goes on", async () => {
    const { url } = await listening({ token: null });
    const statuses = [
      await send(url, {}, "{"),
      await send(`${url}/other`, {}),
      await send(url, {}, "", "GET"),
      await send(url, {}),
    ].map((response) => response.statusCode);
    expect(statuses).toEqual([400, 404, 405, 200]);
  });

  it("says so when its port is taken", async () => {
    const port = Number(new URL((await listening()).url).port);
    await expectCode(listening({ port }), "IO");
  });

  it("takes its token from the environment, and stops cleanly on a signal", async () => {
    const { url, token, child, exited } = await startHttp(["--db", tempPath()], {
      LOCI_MCP_TOKEN: "t",
    });
    expect(token).toBeUndefined();
    expect((await send(url, { authorization: "Bearer t" })).statusCode).toBe(200);
    child.kill("SIGTERM");
    expect(await exited).toEqual([0, null]);
  });
});

describe("the MCP conformance suite", () => {
  const suite = fileURLToPath(
    new URL("../../node_modules/@modelcontextprotocol/conformance/dist/index.js", import.meta.url),
  );
  // The others call the suite's own sample tools, or need resources, prompts or sessions.
  const SCENARIOS = [
    "server-initialize",
    "ping",
    "logging-set-level",
    "tools-list",
    "dns-rebinding-protection",
  ];

  it("passes the scenarios that apply", async () => {
    const { url } = await startHttp(["--db", tempPath(), "--no-token"]);
    for (const scenario of SCENARIOS) {
      const args = [suite, "server", "--url", url, "--scenario", scenario];
      const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: tempFolder() });
      expect(stdout, scenario).toMatch(/Passed: ([1-9]\d*)\/\1, 0 failed, 0 warnings/);
    }
  }, 600_000);
});
