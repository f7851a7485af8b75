import type { Address } from "./address.js";
import { COLUMN_TYPES } from "./encoding.js";
import { connectError, isDisconnection, statementError } from "./errors.js";
import type { PostgresPool } from "./pool.js";
import { type Sql, sql } from "./sql.js";

/** Runs one statement and gives its rows. It fails with a `LociError`. */
export type Run = <Row>(statement: Sql) => Promise<Row[]>;

/** What is learnt about a database when it is opened. */
export interface Catalog {
  role: string;
  pgvectorSchema: string;
  vectorTypeId: number;
}

const BEFORE_OPENING: Catalog = { role: "", pgvectorSchema: "", vectorTypeId: 0 };

/** A pool of connections to one store. Nothing is kept in a connection between uses. */
export class Database {
  constructor(
    private readonly pool: PostgresPool,
    readonly address: Address,
    readonly catalog: Catalog = BEFORE_OPENING,
    /** Takes the pool's place for single statements. */
    private readonly pinned?: Run,
  ) {}

  /** The same pool, with more known about its database. */
  with(learnt: Partial<Catalog>): Database {
    return new Database(this.pool, this.address, { ...this.catalog, ...learnt });
  }

  /** Runs one statement as its own transaction. */
  readonly run: Run = (statement) =>
    this.pinned ? this.pinned(statement) : this.session((run) => run(statement));

  /** Lends `work` a database whose `run` sees the store as it is now, whatever is written later. */
  snapshot<Result>(work: (still: Database) => Promise<Result>): Promise<Result> {
    return this.transaction(
      (run) => work(new Database(this.pool, this.address, this.catalog, run)),
      sql`ISOLATION LEVEL REPEATABLE READ READ ONLY`,
    );
  }

  /** Lends one connection to `work`. */
  async session<Result>(work: (run: Run) => Promise<Result>): Promise<Result> {
    const { address, catalog } = this;
    const client = await this.connect();
    const namespaces = { store: address.schema, pgvector: catalog.pgvectorSchema };
    let broken = false;
    const markBroken = (): void => {
      broken = true;
    };
    client.on("error", markBroken);
    try {
      return await work(async <Row>(statement: Sql) => {
        const query = { ...statement.render(namespaces), types: COLUMN_TYPES };
        try {
          return (await client.query(query)).rows as Row[];
        } catch (error) {
          if (isDisconnection(error)) markBroken();
          throw statementError(error, address, catalog.role);
        }
      });
    } finally {
      client.off("error", markBroken);
      client.release(broken);
    }
  }

  /** Runs `work` in a transaction, which is rolled back if it throws. */
  transaction<Result>(
    work: (run: Run) => Promise<Result>,
    mode: Sql = sql`ISOLATION LEVEL READ COMMITTED`,
  ): Promise<Result> {
    return this.session(async (run) => {
      await run(sql`BEGIN ${mode}`);
      try {
        const result = await work(run);
        await run(sql`COMMIT`);
        return result;
      } catch (error) {
        // If this fails too, the connection is gone, and the transaction with it.
        await run(sql`ROLLBACK`).catch(() => {});
        throw error;
      }
    });
  }

  private async connect(): ReturnType<PostgresPool["connect"]> {
    try {
      return await this.pool.connect();
    } catch (error) {
      throw connectError(error, this.address);
    }
  }
}

/** The row of a statement that always gives exactly one. */
export async function runOne<Row>(run: Run, statement: Sql): Promise<Row> {
  return (await run<Row>(statement))[0] as Row;
}
