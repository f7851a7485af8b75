import { LociError } from "../../errors.js";
import { mustBe } from "../../options.js";

/** The part of a `pg` client that LociDB uses. */
export interface PostgresClient {
  query(config: { text: string; values?: unknown[] }): Promise<{ rows: unknown[] }>;
  on(event: "error", listener: (error: Error) => void): unknown;
  off(event: "error", listener: (error: Error) => void): unknown;
  release(destroy?: boolean): void;
}

/** The part of a `pg.Pool` that LociDB uses. */
export interface PostgresPool {
  connect(): Promise<PostgresClient>;
}

const CONNECT_TIMEOUT_MS = 10_000;

/** Checks the option `pool`. A `pg.Client` has `connect` too, but lends nothing. */
export function checkPool(value: unknown, name: string): PostgresPool {
  const pool = value as { connect?: unknown; escapeLiteral?: unknown };
  if (typeof pool.connect === "function" && !pool.escapeLiteral) return value as PostgresPool;
  // A string here is likely a URL, with a password in it.
  throw mustBe(name, "a pg.Pool", typeof value === "string" ? "…" : value);
}

/** Loads `pg` and makes a pool, which connects when it is first used. */
export async function createPool(
  connectionString: string,
): Promise<PostgresPool & { end(): Promise<void> }> {
  const { default: pg } = await import("pg").catch((cause: unknown) => {
    const message = "A postgres:// URL needs the pg package. Run: npm install pg";
    throw new LociError("UNSUPPORTED", message, { cause });
  });
  // Set on the pool, the timeout would also fail calls that are only waiting for their turn.
  class Client extends pg.Client {
    constructor() {
      super({
        connectionString,
        connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
        keepAlive: true,
        keepAliveInitialDelayMillis: 10_000,
        fallback_application_name: "locidb",
      });
    }
  }
  // The planner takes a scope for a fixed share of its partition, so in a large store it would spend
  // far longer compiling each recall than running it.
  const verify = (client: PostgresClient, done: (error?: Error) => void): void => {
    const ignore = (): void => {};
    client.on("error", ignore);
    client
      .query({ text: "SET jit = off" })
      .finally(() => client.off("error", ignore))
      .then(() => done(), done);
  };
  // The pool drops an idle connection that breaks; without a listener it would end the process.
  return new pg.Pool({ Client, verify, allowExitOnIdle: true }).on("error", () => {});
}
