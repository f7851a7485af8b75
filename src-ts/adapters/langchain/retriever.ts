import { Document } from "@langchain/core/documents";
import { BaseRetriever, type BaseRetrieverInput } from "@langchain/core/retrievers";
import { RANK_OPTIONS } from "../../memory/find.js";
import type { RecallOptions } from "../../memory/inputs.js";
import type { LociDB } from "../../memory/locidb.js";
import type { RecallHit } from "../../memory/types.js";
import type { Adapter } from "../pipeline/index.js";
import {
  type AdapterInput,
  DATABASE_OPTIONS,
  type DatabaseOptions,
  gatherOptions,
} from "../pipeline/options.js";
import { Source } from "../pipeline/source.js";
import { asQuery } from "../pipeline/turn.js";

/** The options of `recall`, and LangChain's own. Without a `scope`, every scope is searched. */
export interface RetrieverOptions
  extends DatabaseOptions,
    BaseRetrieverInput,
    Omit<RecallOptions, "embedding" | "includeEmbedding"> {}

const OPTIONS = [
  ...DATABASE_OPTIONS,
  ...RANK_OPTIONS.filter((name) => name !== "embedding"),
  ...["callbacks", "tags", "metadata", "verbose"],
];

/** Recalls memories as documents. A memory's other fields and its score are the `metadata`. */
export class LociRetriever extends BaseRetriever implements Adapter {
  /** Where LangChain files this class in its traces. */
  override lc_namespace: string[] = ["locidb", "retrievers"];
  readonly #source: Source;
  readonly #recall: RecallOptions;

  /** Takes a path, an open database or options; or one of the first two, and then options. */
  constructor(database?: AdapterInput<RetrieverOptions>, options?: RetrieverOptions) {
    const given = gatherOptions(database, options, OPTIONS, "LociRetriever");
    const { db, dbPath: _, embedder, callbacks, tags, metadata, verbose, ...recall } = given;
    super({ callbacks, tags, metadata, verbose });
    this.#source = new Source({ db, embedder });
    this.#recall = recall;
  }

  /** The database, which is opened at its first use. */
  get db(): Promise<LociDB> {
    return this.#source.open();
  }

  /** Closes the database unless it is the caller's. */
  close(): Promise<void> {
    return this.#source.close();
  }

  /** What LangChain calls from `invoke`: the hits of `recall`, as documents. */
  override async _getRelevantDocuments(query: string): Promise<Document[]> {
    return recallDocuments(await this.db, query, this.#recall);
  }
}

/** The memories that answer a query, as documents. */
export async function recallDocuments(
  db: LociDB,
  query: string,
  options: RecallOptions,
): Promise<Document[]> {
  if (query.trim() === "") return [];
  return (await db.recall(asQuery(query), options)).map(toDocument);
}

function toDocument({ memory, compositeScore, similarity }: RecallHit): Document {
  const { id, content, entities, scope, type, author, thread, key, metadata } = memory;
  const occurredAt = memory.occurredAt.toISOString();
  const fields = { entities, scope, type, author, thread, key, occurredAt };
  return new Document({
    id,
    pageContent: content,
    metadata: { ...metadata, ...fields, score: compositeScore, similarity },
  });
}
