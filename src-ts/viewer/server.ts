// The viewer's HTTP server: the page's files, and its calls.

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { LociError, type LociErrorCode } from "../index.js";
import { toJson } from "../mcp/json.js";
import { invalid, isRecord } from "../options.js";
import { findCall } from "./api/index.js";
import { type Asset, loadAssets } from "./assets.js";
import { newToken, refusalOf, SECURITY_HEADERS } from "./guard.js";
import type { Failure } from "./protocol.js";
import type { Subject } from "./subject.js";

/** A running viewer. */
export interface Viewer {
  /** The page's address, with the token. */
  url: string;
  /** Stops serving. The subject stays open. */
  close(): Promise<void>;
}

/** Room for a memory's 1 MiB of text with every character escaped. */
const MAX_BODY_BYTES = 8 * 2 ** 20;

const STATUSES: Partial<Record<LociErrorCode, number>> = {
  INVALID_ARGUMENT: 400,
  UNSUPPORTED: 400,
  READ_ONLY: 403,
  MEMORY_NOT_FOUND: 404,
  NODE_NOT_FOUND: 404,
  MODEL_MISMATCH: 409,
  LIMIT_EXCEEDED: 413,
  BUSY: 503,
};

/** Serves a subject on loopback. Port 0 takes any that is free. */
export async function startViewer(subject: Subject, port: number): Promise<Viewer> {
  const token = newToken();
  const assets = await loadAssets(token);

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [, path = "", query] = /^([^?]*)\??(.*)$/s.exec(request.url ?? "") ?? [];
    const refusal = refusalOf(request, new URLSearchParams(query), token);
    if (refusal) return send(response, refusal.status, plainText(refusal.message));

    const asset = assets.get(path);
    const call = path.startsWith("/api/") ? findCall(path.slice("/api/".length)) : undefined;
    if (asset && ["GET", "HEAD"].includes(request.method ?? "")) return send(response, 200, asset);
    if (!asset && !call) return send(response, 404, plainText("There is nothing at this address."));
    if (!call || request.method !== "POST") {
      response.setHeader("Allow", call ? "POST" : "GET, HEAD");
      return send(response, 405, plainText("This address does not take that method."));
    }
    // The page drops a call that it no longer needs, and a long scan then stops.
    const dropped = new AbortController();
    response.on("close", () => dropped.abort());
    send(response, 200, json(await call(subject, await readInput(request), dropped.signal)));
  }

  const server = createServer((request, response) => {
    answer(request, response).catch((error) => sendFailure(response, error));
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((cause) => {
    const advice = "Choose another with --port, or leave that out.";
    throw new LociError("IO", `Cannot listen on port ${port} (${cause.code}). ${advice}`, {
      cause,
    });
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/?token=${token}`,
    async close() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

async function readInput(request: IncomingMessage): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let size = 0;
  // What is too large is read and dropped, or the sender would see a reset and not the reason.
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) throw new LociError("LIMIT_EXCEEDED", "The request is over 8 MiB.");
  let input: unknown;
  try {
    input = JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    // Refused below, like any other body that is no object.
  }
  if (!isRecord(input)) throw invalid("The body of a call must be a JSON object.");
  return input;
}

function plainText(message: string): Asset {
  return { type: "text/plain; charset=utf-8", body: `${message}\n` };
}

function json(value: unknown): Asset {
  return { type: "application/json", body: toJson(value ?? null) };
}

function send(response: ServerResponse, status: number, { type, body }: Asset): void {
  response.writeHead(status, { ...SECURITY_HEADERS, "Content-Type": type }).end(body);
}

function sendFailure(response: ServerResponse, error: unknown): void {
  const code = error instanceof LociError ? error.code : "INTERNAL";
  const failure: Failure = { code, message: error instanceof Error ? error.message : code };
  send(response, STATUSES[code] ?? 500, json(failure));
}
