import { LociError } from "../../errors.js";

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
  // The pool drops an idle connection that breaks; without a listener it would end the process.
  return new pg.Pool({ Client, allowExitOnIdle: true }).on("error", () => {});
}
