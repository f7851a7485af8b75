import { LociError } from "../../errors.js";

/** What a `postgres://` URL says. */
export interface Address {
  /** For the driver: the URL without our own parameters. */
  connectionString: string;
  /** For people: the URL without its password or any parameter that could hold one. */
  location: string;
  schema: string;
  /** How many partitions each table of a new store gets. */
  partitions: number;
  /** How many vectors make a scope large enough for an HNSW index. */
  hnswThreshold: number;
}

const URL_PARTS = /^(postgres(?:ql)?:\/\/)(?:([^:/?#]*)(?::[^/?#]*)?@)?([^?#@]*)(?:\?([^#@]*))?$/i;
const SCHEMA_NAME = /^(?!pg_)[a-z_][a-z0-9_]{0,62}$/;
const OWN_PARAMETERS = /^(schema|partitions|hnsw_threshold)(=|$)/;

/** Reads a URL. No error quotes it, since a malformed one hides its password anywhere. */
export function parseAddress(url: string): Address {
  const parts = URL_PARTS.exec(url);
  if (!parts) throw malformedUrl();
  const [, scheme, user, server, query = ""] = parts;
  const parameters = new URLSearchParams(query);
  const schema = parameters.get("schema");
  if (schema !== null && !SCHEMA_NAME.test(schema)) {
    throw new LociError(
      "INVALID_ARGUMENT",
      "The URL's schema must be up to 63 lower-case letters, digits and underscores, " +
        'and not start with a digit or "pg_".',
    );
  }
  const rest = query.split("&").filter((pair) => pair && !OWN_PARAMETERS.test(pair));
  return {
    connectionString: url.replace(/\?.*/s, "") + (rest.length > 0 ? `?${rest.join("&")}` : ""),
    location: `${scheme}${user ? `${user}@` : ""}${server}${schema ? `?schema=${schema}` : ""}`,
    schema: schema ?? "locidb",
    partitions: wholeNumber(parameters, "partitions", 256) ?? 16,
    hnswThreshold: wholeNumber(parameters, "hnsw_threshold", 2 ** 31 - 1) ?? 10_000,
  };
}

/** The error for a URL that cannot be read. */
export function malformedUrl(): LociError {
  return new LociError(
    "INVALID_ARGUMENT",
    "The PostgreSQL URL is malformed. Write it as postgres://user:password@host:5432/database, " +
      "and percent-encode any / ? # or @ inside one of its parts.",
  );
}

function wholeNumber(parameters: URLSearchParams, name: string, most: number): number | null {
  const text = parameters.get(name);
  if (text === null) return null;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new LociError(
    "INVALID_ARGUMENT",
    `The URL's ${name} must be a whole number from 1 to ${most}.`,
  );
}
