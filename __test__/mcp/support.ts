// The official MCP client, connected to the real command or to a server in this process.

import { once } from "node:events";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import type { CallToolResult, Tool } from "@modelcontextprotocol/sdk/types.js";
import { expect, onTestFinished } from "vitest";
import type { LociDB } from "../../src-ts/index.js";
import { createMcpServer, type McpOptions } from "../../src-ts/mcp/index.js";
import { lociScript, startLoci } from "../support/cli.js";

type Args = Record<string, unknown>;

/** A connected client. It has listed the tools, so it checks each result against its schema. */
export class Session {
  readonly client: Client;
  readonly tools: Tool[];
  readonly called = new Set<string>();

  constructor(client: Client, tools: Tool[]) {
    this.client = client;
    this.tools = tools;
  }

  get names(): string[] {
    return this.tools.map((tool) => tool.name);
  }

  raw(name: string, args: Args = {}): Promise<CallToolResult> {
    this.called.add(name);
    const call = { name, arguments: args };
    return this.client.callTool(call, undefined, PATIENCE) as Promise<CallToolResult>;
  }

  /** The JSON of a call that must succeed. */
  async call<Result = Args>(name: string, args?: Args): Promise<Result> {
    const result = await this.raw(name, args);
    const json = JSON.parse(textOf(result));
    expect(json.error, name).toBeUndefined();
    if (name.startsWith("loci_")) expect(result.structuredContent).toEqual(json);
    return json;
  }

  /** The error of a call that must fail. liel's failures are ordinary results. */
  async error(name: string, args?: Args): Promise<{ code: string; message: string }> {
    const result = await this.raw(name, args);
    expect(result.isError ?? false, textOf(result)).toBe(name.startsWith("loci_"));
    return JSON.parse(textOf(result)).error;
  }

  /** Every page of a tool, by following its cursor. */
  async pages<Page>(name: string, args: Args = {}): Promise<Page[]> {
    const pages: Page[] = [];
    let cursor: unknown;
    do {
      const page = await this.call(name, { ...args, cursor });
      pages.push(page as Page);
      cursor = page.cursor ?? page.next_cursor;
    } while (cursor);
    return pages;
  }
}

/** Longer than a test may take, so that a busy machine fails none. */
const PATIENCE = { timeout: 600_000 };

/** The text of a result. */
export function textOf({ content: [first] }: CallToolResult): string {
  return first?.type === "text" ? first.text : "";
}

/** Connects until the running test ends, by when nothing but the protocol may have arrived. */
export async function connect(transport: Transport): Promise<Session> {
  const client = new Client({ name: "test", version: "1" });
  const errors: Error[] = [];
  client.onerror = (error) => errors.push(error);
  onTestFinished(async () => {
    const seen = [...errors];
    await client.close();
    expect(seen).toEqual([]);
  });
  await client.connect(transport, PATIENCE);
  return new Session(client, (await client.listTools(undefined, PATIENCE)).tools);
}

/** Starts `loci mcp` as a client does. */
export function overStdio(args: string[], cwd?: string): Promise<Session> {
  const launch = { command: process.execPath, args: [lociScript(), "mcp", ...args], cwd };
  return connect(new StdioClientTransport(launch));
}

/** Runs `loci mcp --http` on a free port of loopback until the running test ends. */
export async function startHttp(args: string[], env: Record<string, string> = {}) {
  const child = startLoci(["mcp", "--http", "--port", "0", ...args], {
    env: { LOCI_MCP_TOKEN: "", ...env },
  });
  const exited = once(child, "exit");
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  const banner = String((await once(child.stderr, "data"))[0]);
  const url = /Serving MCP at (\S+)/.exec(banner)?.[1];
  if (!url) throw new Error(banner);
  return { child, exited, url, token: /Bearer token: (\S+)/.exec(banner)?.[1] };
}

/** Starts `loci mcp --http`, and connects with the token that it prints. */
export async function overHttp(args: string[]): Promise<Session> {
  const { url, token } = await startHttp(args);
  const requestInit = { headers: { Authorization: `Bearer ${token}` } };
  return connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
}

/** Serves an open database from this process. */
export async function inProcess(db: LociDB, options?: McpOptions): Promise<Session> {
  const [ours, theirs] = InMemoryTransport.createLinkedPair();
  await (await createMcpServer(db, options)).connect(theirs);
  return connect(ours);
}
