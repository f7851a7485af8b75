// SQLite with sqlite-vec and FTS5: the usual way to get vectors and keywords from one file.

import Database from "better-sqlite3";
import { load } from "sqlite-vec";
import type { Gloss } from "../../lib/wordnet.js";
import { DIMENSIONS, GROUPS, TOP_K } from "../data.js";
import { type Runner, runner } from "./searcher.js";

/** How many of the best to fuse from each side, and the constant of reciprocal rank fusion. */
const [FUSED, RANK_CONSTANT] = [40, 60];
const STOP_WORDS = new Set("a an and as at by for from in is of on or that the to with".split(" "));

/** In WAL mode with `synchronous = FULL`, so a commit survives power loss as ours does. */
export class SqliteStore {
  readonly #db: Database.Database;
  readonly #add: (glosses: Iterable<Gloss>) => void;
  #count = 0;

  /** With `grouped`, each group is a partition, which is sqlite-vec's quickest filter. */
  constructor(path: string, grouped = false) {
    this.#db = new Database(path);
    load(this.#db);
    this.#db.exec(`
      PRAGMA journal_mode = WAL;
      PRAGMA synchronous = FULL;
      PRAGMA cache_size = -65536;
      PRAGMA mmap_size = 1073741824;
      CREATE TABLE memories (id INTEGER PRIMARY KEY, content TEXT NOT NULL);
      CREATE VIRTUAL TABLE words USING fts5(
        content, content = memories, content_rowid = id, tokenize = 'porter unicode61');
      CREATE VIRTUAL TABLE vectors USING vec0(
        ${grouped ? "part INTEGER PARTITION KEY," : ""} embedding FLOAT[${DIMENSIONS}]);`);
    const memory = this.#db.prepare("INSERT INTO memories VALUES (?, ?)");
    const words = this.#db.prepare("INSERT INTO words (rowid, content) VALUES (?, ?)");
    const vector = this.#db.prepare(
      grouped
        ? `INSERT INTO vectors (rowid, part, embedding) VALUES (@id, @id % ${GROUPS}, @embedding)`
        : "INSERT INTO vectors (rowid, embedding) VALUES (@id, @embedding)",
    );
    this.#add = this.#db.transaction((glosses: Iterable<Gloss>) => {
      for (const { content, embedding } of glosses) {
        const id = BigInt(this.#count++);
        memory.run(id, content);
        words.run(id, content);
        vector.run({ id, embedding });
      }
    });
  }

  /** Stores the rows in one transaction. */
  add(glosses: Iterable<Gloss>): void {
    this.#add(glosses);
  }

  /** An exact search in group `at % GROUPS`. */
  inGroups(): Runner {
    const nearest = this.#db
      .prepare(`SELECT rowid FROM vectors WHERE embedding MATCH ? AND k = ${TOP_K} AND part = ?`)
      .pluck();
    return runner({
      ask: ({ embedding }, at) => nearest.all(embedding, BigInt(at % GROUPS)) as number[],
      rowsOf: (rows) => rows,
    });
  }

  /** The best by vector and by BM25, fused by rank, with their texts. */
  hybrid(): Runner {
    const fused = this.#db.prepare(`
      WITH near AS (
        SELECT rowid AS id, row_number() OVER (ORDER BY distance) AS place
        FROM vectors WHERE embedding MATCH ? AND k = ${FUSED}
      ), matching AS (
        SELECT id, row_number() OVER (ORDER BY rank) AS place
        FROM (SELECT rowid AS id, rank FROM words WHERE words MATCH ? ORDER BY rank LIMIT ${FUSED})
      )
      SELECT id, content, sum(1.0 / (${RANK_CONSTANT} + place)) AS score
      FROM (SELECT * FROM near UNION ALL SELECT * FROM matching) JOIN memories USING (id)
      GROUP BY id ORDER BY score DESC LIMIT ${TOP_K}`);
    return runner({
      ask({ content, embedding }) {
        const words = content.toLowerCase().match(/[a-z0-9]+/g) ?? [];
        const telling = words.filter((word) => !STOP_WORDS.has(word)).map((word) => `"${word}"`);
        return fused.all(embedding, telling.join(" OR ")) as { id: number }[];
      },
      rowsOf: (rows) => rows.map(({ id }) => id),
    });
  }

  close(): void {
    this.#db.close();
  }
}
