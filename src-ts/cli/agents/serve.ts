import { Console } from "node:console";
import { once } from "node:events";
import { realpathSync } from "node:fs";
import { Graph } from "../../graph/graph.js";
import { isLielFile, namesLielFile } from "../../graph/open.js";
import { httpSettings } from "../../mcp/http-options.js";
import { databaseService, graphService, type Service } from "../../mcp/service.js";
import { serveStdio } from "../../mcp/stdio.js";
import { withDatabase } from "../database.js";
import { UsageError } from "../failure.js";
import { withInterrupt } from "../interrupt.js";
import { warn } from "../terminal.js";
import { httpOptionsOf, type McpFlags } from "./mcp-flags.js";

type Serve = (service: Service, signal: AbortSignal) => Promise<void>;

/** Serves the database until the client leaves or the process is told to stop. */
export async function serveDatabase(flags: McpFlags): Promise<void> {
  // Standard output is the protocol's, whatever a library may want to log.
  globalThis.console = new Console(process.stderr);
  const serve = flags.http ? await overHttp(flags) : overStdio;
  await withInterrupt((signal) => withService(flags, (service) => serve(service, signal)));
}

async function withService(
  flags: McpFlags,
  serve: (service: Service) => Promise<void>,
): Promise<void> {
  const { db: location, tools, scope, readOnly = false } = flags;
  if (namesLielFile(location) || isLielFile(location)) {
    if (tools === "memory" || scope !== undefined) {
      throw new UsageError(
        `${location} is one of liel's files. For memory, run "loci convert" on it.`,
      );
    }
    // Its tools that write stay listed, so that a call is told how to convert the file.
    const graph = Graph.open(location, { readOnly });
    const facts = { path: realpathSync(location), scope: null, readOnly };
    const service = graphService(graph, tools === "liel" ? "liel" : "graph", facts);
    return serve(service).finally(() => graph.close());
  }
  await withDatabase(flags, readOnly ? "read" : "create", async (db) =>
    serve(await databaseService(db, { tools, scope, readOnly })),
  );
}

const overStdio: Serve = (service, signal) => {
  if (process.stdin.isTTY) {
    process.stderr.write('Waiting for an MCP client. "loci mcp --print-config" sets one up.\n');
  }
  return serveStdio(service, signal, (error) => warn(error.message));
};

async function overHttp(flags: McpFlags): Promise<Serve> {
  const { listen } = await import("../../mcp/http.js");
  const options = httpOptionsOf(flags);
  const settings = httpSettings(options);
  return async (service, signal) => {
    const server = await listen(service, settings);
    const madeToken = options.token === undefined ? `Bearer token: ${server.token}\n` : "";
    process.stderr.write(`Serving MCP at ${server.url}\n${madeToken}`);
    if (!signal.aborted) await once(signal, "abort");
    await server.close();
  };
}
