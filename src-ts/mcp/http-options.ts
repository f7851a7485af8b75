import { randomBytes } from "node:crypto";
import { checkName, checkNames } from "../memory/values.js";
import { checkString, integerFrom, invalid, optional } from "../options.js";
import { type Access, checkAccess } from "./access.js";

/** The path at which the server answers. */
export const ENDPOINT = "/mcp";

/** Where an HTTP server listens, and whom it lets in. */
export interface HttpOptions {
  /** Default `127.0.0.1`. */
  host?: string;
  /** By default, any that is free. */
  port?: number;
  /** The bearer token. By default a random one. Null for none, which only loopback allows. */
  token?: string | null;
  /** Names that the Host header may have, beside loopback's and the server's own. */
  allowedHosts?: readonly string[];
  /** The origins of web pages that may call it. */
  allowedOrigins?: readonly string[];
}

/** The names in `HttpOptions`. */
export const HTTP_OPTIONS = ["host", "port", "token", "allowedHosts", "allowedOrigins"] as const;

/** Checked options, with their defaults. */
export type HttpSettings = Access & { port: number };

/** Checks the options, and makes a token if there is none. */
export function httpSettings(options: HttpOptions): HttpSettings {
  const token =
    optional(options.token, "token", checkString) ?? randomBytes(24).toString("base64url");
  const settings = {
    host: optional(options.host, "host", checkName) ?? "127.0.0.1",
    port: optional(options.port, "port", integerFrom(0)) ?? 0,
    token: options.token === null ? null : token,
    allowedHosts: optional(options.allowedHosts, "allowedHosts", checkNames) ?? [],
    allowedOrigins: optional(options.allowedOrigins, "allowedOrigins", checkNames) ?? [],
  };
  if (settings.port > 65_535) throw invalid(`A port is at most 65535, not ${settings.port}.`);
  checkAccess(settings);
  return settings;
}

/** The URL of a server's endpoint. */
export function endpointUrl(host: string, port: number): string {
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}${ENDPOINT}`;
}
