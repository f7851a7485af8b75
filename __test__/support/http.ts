import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** Answers one request, whose body has been read. */
export type Handler = (request: IncomingMessage, response: ServerResponse, body: string) => void;

/** Serves HTTP on loopback until the running test ends, and gives the server's URL. */
export async function serve(handler: Handler): Promise<string> {
  const server = createServer(async (request, response) => {
    handler(request, response, await text(request).catch(() => ""));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
