// `loci mcp --print-config`. A client starts its servers from a folder and with a PATH of its own
// choosing, so every path here is absolute.

import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { endpointUrl, httpSettings } from "../../mcp/http-options.js";
import { isPostgresUrl } from "../../store/open.js";
import { UsageError } from "../failure.js";
import { print } from "../terminal.js";
import { CLIENTS, type Launch } from "./clients.js";
import { httpOptionsOf, type McpFlags } from "./mcp-flags.js";

/** Prints the configuration that gives a client the server which the other flags describe. */
export function printConfig(name: keyof typeof CLIENTS, flags: McpFlags): void {
  const { file, format } = CLIENTS[name];
  const text = format(flags.http ? connection(flags) : commandLine(flags));
  if (text === null) throw new UsageError(`${name} starts its servers itself. Leave out --http.`);
  print(text);
  if (process.stderr.isTTY) process.stderr.write(`Add this to ${file}.\n`);
}

function commandLine({ db, tools, scope, readOnly, embedder, embedderUrl }: McpFlags): Launch {
  const flag = (name: string, value?: string): string[] => (value ? [name, value] : []);
  const isModelFolder = embedder && !/^(minilm|none)$/.test(embedder) && existsSync(embedder);
  const args = [
    realpathSync(process.argv[1] as string),
    "mcp",
    ...flag("--db", db === ":memory:" || isPostgresUrl(db) ? db : resolve(db)),
    ...flag("--tools", tools === "all" ? undefined : tools),
    ...flag("--scope", scope),
    ...(readOnly ? ["--read-only"] : []),
    ...flag("--embedder", isModelFolder ? resolve(embedder) : embedder),
    ...flag("--embedder-url", embedderUrl),
  ];
  return { command: process.execPath, args };
}

function connection(flags: McpFlags): Launch {
  const options = httpOptionsOf(flags);
  if (options.token === undefined || options.port === 0) {
    throw new UsageError("A client needs a fixed port, and --token, LOCI_MCP_TOKEN or --no-token.");
  }
  const { host, port, token } = httpSettings(options);
  const isEverywhere = host === "0.0.0.0" || host === "::";
  const url = endpointUrl(isEverywhere ? "localhost" : host, port);
  return token === null ? { url } : { url, headers: { Authorization: `Bearer ${token}` } };
}
