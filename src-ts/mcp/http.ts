// Streamable HTTP without sessions: each request gets a server of its own, so a client that
// vanishes leaves nothing behind, and a restart interrupts none.

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { LociError } from "../errors.js";
import { type Access, checkHostAndOrigin, checkToken, type Denial } from "./access.js";
import { ENDPOINT, endpointUrl, type HttpSettings } from "./http-options.js";
import type { Service } from "./service.js";

/** Room for a memory of 1 MiB in which JSON has escaped every character. */
const MAX_BODY_BYTES = 10 * 1024 * 1024;

/** A listening server. */
export interface HttpServer {
  url: string;
  token: string | null;
  /** Stops listening, and answers the calls that are under way. The database stays open. */
  close(): Promise<void>;
}

/** Starts to serve. */
export async function listen(service: Service, settings: HttpSettings): Promise<HttpServer> {
  const { host, port, token } = settings;
  const server = createServer((request, response) => {
    answer(service, settings, request, response).catch(() => response.destroy());
  });
  await once(server.listen(port, host), "listening").catch((cause: NodeJS.ErrnoException) => {
    const message = `Cannot listen on ${host}, port ${port} (${cause.code}). Choose another.`;
    throw new LociError("IO", message, { cause });
  });
  return {
    url: endpointUrl(host, (server.address() as AddressInfo).port),
    token,
    async close() {
      server.close();
      await service.idle();
      server.closeAllConnections();
    },
  };
}

async function answer(
  service: Service,
  access: Access,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { headers, method } = request;
  const stranger = checkHostAndOrigin(access, headers);
  if (stranger) return refuse(response, stranger);
  if (headers.origin) {
    response.setHeader("Access-Control-Allow-Origin", headers.origin).setHeader("Vary", "Origin");
  }
  if (method === "OPTIONS") {
    const allowed = "Authorization, Content-Type, MCP-Protocol-Version";
    return void response.writeHead(204, { "Access-Control-Allow-Headers": allowed }).end();
  }
  const denial = checkToken(access, headers);
  if (denial) return refuse(response.setHeader("WWW-Authenticate", "Bearer"), denial);
  if (request.url?.split("?")[0] !== ENDPOINT) {
    return refuse(response, { status: 404, message: `The endpoint is ${ENDPOINT}.` });
  }
  if (method !== "POST") {
    return refuse(response.setHeader("Allow", "POST"), { status: 405, message: "Use POST." });
  }

  const server = service.createServer();
  const transport = new StreamableHTTPServerTransport({
    sessionIdGenerator: undefined,
    enableJsonResponse: true,
    maxRequestBodySize: MAX_BODY_BYTES,
  });
  response.once("close", () => void server.close());
  await server.connect(transport);
  await transport.handleRequest(request, response);
}

function refuse(response: ServerResponse, { status, message }: Denial): void {
  response.writeHead(status, { "Content-Type": "application/json" });
  response.end(JSON.stringify({ jsonrpc: "2.0", id: null, error: { code: -32000, message } }));
}
