import { resolve } from "node:path";
import type { NativeHandle } from "../../native/handle.js";
import type { CandidateQuery, CandidateSet } from "../candidates.js";
import type { Change, Outcome, WriteContext } from "../changes.js";
import type { CheckReport, MemoryStore, StoreInfo } from "../memory-store.js";
import type * as Query from "../queries.js";
import type {
  Entry,
  PlainEdge,
  PlainNode,
  StoredLink,
  StoredMemory,
  Tombstone,
} from "../records.js";
import { gatherCandidates } from "./candidates.js";
import type { Connection } from "./connection.js";
import { makeFolderFor } from "./folder.js";
import { unpackVectors } from "./vectors.js";
import { writeChanges } from "./write.js";

/** How long access counts wait to be written, so that many recalls share one write. */
const ACCESS_DELAY_MS = 2000;

/** The `MemoryStore` of a `.loci` file or of `:memory:`. The engine does the work. */
export class FileStore implements MemoryStore {
  readonly #connection: Connection;
  #accessTimer: NodeJS.Timeout | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** The addon's handle, which the graph API of the same file shares. */
  get handle(): NativeHandle {
    return this.#connection.handle;
  }

  write(changes: readonly Change[], context: WriteContext): Promise<Outcome[]> {
    return this.writeLazily(changes, context);
  }

  writeLazily(changes: Iterable<Change>, context: WriteContext): Promise<Outcome[]> {
    return this.#connection.inTurn(() => writeChanges(this.#connection, changes, context));
  }

  async get(
    ids: readonly string[],
    options?: { scope?: string; includeVectors?: boolean },
  ): Promise<(StoredMemory | null)[]> {
    const [memories, bytes] = await this.#connection.read<(StoredMemory | null)[]>("get", {
      ids,
      ...options,
    });
    unpackVectors(bytes, memories);
    return memories;
  }

  findIds(query: Parameters<MemoryStore["findIds"]>[0]): Promise<string[]> {
    return this.#connection.ask("findIds", query);
  }

  findKeys(keys: readonly { scope: string; key: string }[]): Promise<Query.KeyStatus[]> {
    return this.#connection.ask("findKeys", keys);
  }

  async list(query: Query.ListQuery): Promise<Query.Page<StoredMemory>> {
    const request = [query, query.includeVectors === true];
    const [page, bytes] = await this.#connection.exchange<Query.Page<StoredMemory>>(
      "list",
      request,
    );
    unpackVectors(bytes, page.items);
    return page;
  }

  summarize(query: Query.SummaryQuery): Promise<Query.Summary> {
    return this.#connection.ask("summarize", query);
  }

  async search({ vector, ...query }: Query.SearchQuery): Promise<Query.SearchHit[]> {
    return (await this.#connection.read<Query.SearchHit[]>("search", query, [vector]))[0];
  }

  candidates(query: CandidateQuery): Promise<CandidateSet> {
    return gatherCandidates(this.#connection, query);
  }

  async authors(terms: readonly string[], filter: Query.StoreFilter): Promise<string[]> {
    return (await this.#connection.read<string[]>("authors", [terms, filter]))[0];
  }

  similarPairs(query: Query.SimilarPairsQuery): Promise<Query.Page<Query.SimilarPair>> {
    return this.#connection.ask("similarPairs", query);
  }

  links(query: Query.LinkQuery): Promise<Query.Page<StoredLink>> {
    return this.#connection.ask("links", query);
  }

  entries(query: Query.EntryQuery): Promise<Query.Page<Entry>> {
    return this.#connection.ask("entries", query);
  }

  graphRecords(query: Query.PageQuery): Promise<Query.Page<PlainNode | PlainEdge>> {
    return this.#connection.ask("graphRecords", query);
  }

  tombstones(query: Query.PageQuery): Promise<Query.Page<Tombstone>> {
    return this.#connection.ask("tombstones", query);
  }

  touch(ids: readonly string[], at: number): void {
    if (this.#connection.closed) return;
    this.handle.touch(ids, at);
    this.#accessTimer ??= setTimeout(() => {
      this.#accessTimer = undefined;
      // If the file is busy the counts stay pending, for the next try or for `close`.
      this.#connection.ask("saveAccess").catch(() => {});
    }, ACCESS_DELAY_MS).unref();
  }

  info(): Promise<StoreInfo> {
    return this.#connection.ask("info");
  }

  async check(): Promise<CheckReport> {
    const problems = await this.#connection.ask<string[]>("check");
    return { ok: problems.length === 0, problems };
  }

  async vacuum(): Promise<void> {
    await this.#connection.ask("vacuum");
  }

  backup(path: string): Promise<void> {
    const target = resolve(path);
    return this.#connection.inTurn(async () => {
      await makeFolderFor(target);
      await this.#connection.send("backup", target);
    });
  }

  close(): Promise<void> {
    clearTimeout(this.#accessTimer);
    return this.#connection.close();
  }
}
