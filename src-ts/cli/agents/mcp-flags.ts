// The flags of `loci mcp`, and the database and the address that they name.

import { existsSync, readdirSync } from "node:fs";
import type { Command } from "commander";
import { namesLielFile } from "../../graph/open.js";
import type { HttpOptions } from "../../mcp/http-options.js";
import type { ToolSet } from "../../mcp/service.js";
import { UsageError } from "../failure.js";
import type { GlobalOptions } from "../program.js";
import type { CLIENTS } from "./clients.js";

const DEFAULT_PORT = 8765;

/** The flags of `loci mcp`. */
export interface McpFlags extends GlobalOptions {
  tools: ToolSet;
  path?: string;
  readOnly?: boolean;
  scope?: string;
  printConfig?: keyof typeof CLIENTS;
  http?: boolean;
  host?: string;
  port?: number;
  token?: string | false;
  allowHost?: string[];
  allowOrigin?: string[];
}

/** Refuses flags that contradict each other, before any file is made. */
export function checkFlags(flags: McpFlags): void {
  const { scope, tools, http, host, port, token, allowHost, allowOrigin } = flags;
  if (scope === "") throw new UsageError("--scope is empty. Name a scope, or leave it out.");
  if (scope !== undefined && (tools === "graph" || tools === "liel")) {
    throw new UsageError(`The graph has no scopes, so --scope cannot go with --tools ${tools}.`);
  }
  if (!http && [host, port, token, allowHost, allowOrigin].some((it) => it !== undefined)) {
    throw new UsageError("--host, --port, --token and the --allow flags need --http.");
  }
}

/** The database to serve. With none named, `--tools liel` looks for liel's file as liel does. */
export function locationOf({ db, path, tools }: McpFlags, command: Command): string {
  const source = command.parent?.getOptionValueSource("db");
  if (path !== undefined && source === "cli" && path !== db) {
    throw new UsageError("--path is another name for --db. Give one of them.");
  }
  if (path !== undefined) return path;
  if (tools !== "liel" || source !== "default" || existsSync(db)) return db;
  const files = readdirSync(".").filter(namesLielFile).sort();
  if (files.length > 1) throw new Error(`Choose one of these with --path: ${files.join(", ")}`);
  return files[0] ?? db;
}

/** The options of the HTTP server. Without a token there, it makes one up. */
export function httpOptionsOf({
  host,
  port,
  token,
  allowHost,
  allowOrigin,
}: McpFlags): HttpOptions {
  return {
    host,
    port: port ?? DEFAULT_PORT,
    token: token === false ? null : (token ?? (process.env.LOCI_MCP_TOKEN || undefined)),
    allowedHosts: allowHost,
    allowedOrigins: allowOrigin,
  };
}
