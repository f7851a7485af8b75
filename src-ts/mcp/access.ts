// Who may call the HTTP server. Any web page can reach loopback through its visitor's browser, so
// the names in Host and Origin are checked as well as the token.

import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { describe, invalid } from "../options.js";

/** The rules of one server. */
export interface Access {
  token: string | null;
  /** The address that it listens on. */
  host: string;
  allowedHosts: readonly string[];
  allowedOrigins: readonly string[];
}

/** Why a request is turned away. */
export interface Denial {
  status: number;
  message: string;
}

/** Whether a name or an address is this machine's alone. */
function isLoopback(host: string): boolean {
  const bare = withoutBrackets(host);
  return bare === "localhost" || bare === "::1" || (isIP(bare) === 4 && bare.startsWith("127."));
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, "$1");
}

/** The name in `name` or `name:port`, or undefined if there is anything else. */
function nameOf(host: string | undefined): string | undefined {
  return /^(\[[\da-f:.]+\]|[\w.-]+)(:\d+)?$/i.exec(host ?? "")?.[1]?.toLowerCase();
}

/** Refuses rules that would leave the server open, or could never be met. */
export function checkAccess({ token, host, allowedHosts, allowedOrigins }: Access): void {
  if (token === null && !isLoopback(host)) {
    throw invalid(`Other machines can reach ${describe(host)}, so it needs a token.`);
  }
  if (token !== null && !/^[!-~]+$/.test(token)) {
    throw invalid("The token must be printable ASCII without spaces, and not empty.");
  }
  for (const name of allowedHosts) {
    if (!nameOf(name)) throw invalid(`${describe(name)} is not a host's name.`);
  }
  for (const origin of allowedOrigins) {
    if (!/^[a-z][\w+.-]*:\/\/[^/*]+$/i.test(origin)) {
      throw invalid(`${describe(origin)} is not an origin, such as https://app.example.com.`);
    }
  }
}

/** Checks where a request says that it is going and where it comes from. */
export function checkHostAndOrigin(
  access: Access,
  { host, origin }: IncomingHttpHeaders,
): Denial | null {
  const name = nameOf(host) ?? "";
  const isListed = [access.host, ...access.allowedHosts].some((it) => nameOf(it) === name);
  // An address, unlike a name, cannot have been pointed here by someone else's DNS.
  const isAddress = !isLoopback(access.host) && isIP(withoutBrackets(name)) !== 0;
  if (!isLoopback(name) && !isListed && !isAddress) {
    return { status: 403, message: "This Host is not allowed. Add it with --allow-host." };
  }
  const isOwn = origin === undefined || (isLoopback(name) && origin === `http://${host}`);
  if (!isOwn && !access.allowedOrigins.includes(origin)) {
    return { status: 403, message: "This Origin is not allowed. Add it with --allow-origin." };
  }
  return null;
}

/** Checks a request's bearer token. */
export function checkToken(
  { token }: Access,
  { authorization }: IncomingHttpHeaders,
): Denial | null {
  const given = /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1] ?? "";
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  if (token === null || timingSafeEqual(digest(given), digest(token))) return null;
  return { status: 401, message: "Send the server's token, as Authorization: Bearer TOKEN." };
}
