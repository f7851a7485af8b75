// `locidb/mcp`: the MCP server, for a program that has a database open.

import type { Server } from "@modelcontextprotocol/sdk/server/index.js";
import type { LociDB } from "../memory/locidb.js";
import { checkOptions } from "../options.js";
import { type HttpServer, listen } from "./http.js";
import { HTTP_OPTIONS, type HttpOptions, httpSettings } from "./http-options.js";
import { databaseService, MCP_OPTIONS, type McpOptions } from "./service.js";

export type { HttpServer } from "./http.js";
export type { HttpOptions } from "./http-options.js";
export type { McpOptions, ToolSet } from "./service.js";

/** A server of the official SDK, to connect to any of its transports. The database stays yours. */
export async function createMcpServer(db: LociDB, options?: McpOptions): Promise<Server> {
  return (await databaseService(db, options)).createServer();
}

/** Serves a database over streamable HTTP: on loopback and behind a token, unless told otherwise. */
export async function serveMcpHttp(
  db: LociDB,
  options: McpOptions & HttpOptions = {},
): Promise<HttpServer> {
  checkOptions(options, [...MCP_OPTIONS, ...HTTP_OPTIONS], "serveMcpHttp");
  const { tools, readOnly, scope, ...http } = options;
  const settings = httpSettings(http);
  return listen(await databaseService(db, { tools, readOnly, scope }), settings);
}
