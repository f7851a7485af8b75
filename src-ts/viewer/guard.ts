// Keeps other sites, and other users of the machine, away from the memories.

import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

/** Sent with every reply. The page may run its own script and talk to its own server, and no more. */
export const SECURITY_HEADERS = {
  "Content-Security-Policy": [
    "default-src 'none'",
    ...["script", "style", "font", "img", "connect"].map((kind) => `${kind}-src 'self'`),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join("; "),
  "Cache-Control": "no-store",
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  // A link to a source must not hand its site the token.
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

/** Why a request is turned away. */
export interface Refusal {
  status: 401 | 403;
  message: string;
}

/** A secret for one run. It is no cookie, since cookies reach every port of a host. */
export function newToken(): string {
  return randomBytes(24).toString("hex");
}

/** Null for a request that is addressed to this server, by its own page, with the token. */
export function refusalOf(
  { headers, socket }: IncomingMessage,
  query: URLSearchParams,
  token: string,
): Refusal | null {
  // A site whose name is made to resolve to loopback still sends that name as the Host.
  const port = socket.localPort === 80 ? "" : `:${socket.localPort}`;
  const host = headers.host?.toLowerCase();
  if (host !== `127.0.0.1${port}` && host !== `localhost${port}`) {
    return { status: 403, message: "The viewer answers only to 127.0.0.1 and localhost." };
  }
  if (headers.origin !== undefined && headers.origin !== `http://${host}`) {
    return { status: 403, message: "The viewer answers only its own page." };
  }
  const given = /^Bearer (.*)$/.exec(headers.authorization ?? "")?.[1] ?? query.get("token") ?? "";
  if (!timingSafeEqual(digest(given), digest(token))) {
    return { status: 401, message: 'Open the whole address that "loci view" printed.' };
  }
  return null;
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
