import type { Embedder } from "../../embed/embedder.js";
import { LociError } from "../../errors.js";
import { LociDB } from "../../memory/locidb.js";
import { DEFAULT_SCOPE } from "../../memory/values.js";

/** Whether a value is a `LociDB`, of the ESM build or of the CommonJS one. */
export function isDatabase(value: unknown): value is LociDB {
  return typeof (value as Partial<LociDB> | null | undefined)?.memorize === "function";
}

/** An adapter's database: the caller's, or one that is opened at its first use. */
export class Source {
  readonly #db: string | LociDB | undefined;
  readonly #embedder: Embedder | null | undefined;
  #opening: Promise<LociDB> | undefined;
  #closed = false;

  constructor({ db, embedder }: { db?: string | LociDB; embedder?: Embedder | null }) {
    this.#db = db;
    this.#embedder = embedder;
  }

  /** The database. After a failure to open it, the next call tries again. */
  async open(): Promise<LociDB> {
    if (this.#closed) throw new LociError("CLOSED", "The adapter is closed. Make another.");
    if (isDatabase(this.#db)) return this.#db;
    this.#opening ??= LociDB.open(this.#db, { embedder: this.#embedder }).catch((error) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  /** A view of one scope: the one named, or else the database's own, or else `fallback`. */
  async view(scope: string | undefined, fallback = DEFAULT_SCOPE): Promise<LociDB> {
    const db = await this.open();
    return db.scoped(scope ?? db.scope ?? fallback);
  }

  /** Closes a database that it opened. */
  async close(): Promise<void> {
    this.#closed = true;
    await (await this.#opening?.catch(() => undefined))?.close();
  }
}
