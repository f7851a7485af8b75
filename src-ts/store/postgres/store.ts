import { LociError } from "../../errors.js";
import type { CandidateQuery, CandidateSet } from "../candidates.js";
import type { Change, Outcome, WriteContext } from "../changes.js";
import type { CheckReport, MemoryStore, StoreInfo, StoreOptions } from "../memory-store.js";
import type {
  EntryQuery,
  KeyStatus,
  LinkQuery,
  ListQuery,
  Page,
  PageQuery,
  SearchHit,
  SearchQuery,
  SimilarPair,
  SimilarPairsQuery,
  StoreFilter,
  Summary,
  SummaryQuery,
} from "../queries.js";
import type {
  Entry,
  PlainEdge,
  PlainNode,
  StoredLink,
  StoredMemory,
  Tombstone,
} from "../records.js";
import { AccessCounts } from "./access-counts.js";
import { saveAsFile } from "./backup.js";
import { CallOrder } from "./call-order.js";
import type { Database, Run } from "./database.js";
import { footprintOf } from "./footprint.js";
import { HnswIndexes } from "./hnsw.js";
import { gatherCandidates } from "./read/candidates.js";
import { findAuthors, findIds, findKeys, getMemories, listMemories } from "./read/memories.js";
import { similarPairs } from "./read/pairs.js";
import { listEntries, listGraphRecords, listLinks, listTombstones } from "./read/records.js";
import { search } from "./read/search.js";
import { summarize } from "./read/summary.js";
import { checkStore, describeStore, vacuumTables } from "./upkeep.js";
import { writeChanges } from "./write.js";

/** A `MemoryStore` in one schema of a PostgreSQL database. */
export class PostgresStore implements MemoryStore {
  private readonly order = new CallOrder();
  private readonly accessCounts: AccessCounts;
  private readonly indexes: HnswIndexes;
  private closing: Promise<void> | null = null;

  /** `release` is called last, when the store closes. */
  constructor(
    private readonly database: Database,
    private readonly options: StoreOptions,
    private readonly release: () => Promise<void>,
  ) {
    this.accessCounts = new AccessCounts(database.run);
    this.indexes = new HnswIndexes(database);
  }

  async write(changes: readonly Change[], context: WriteContext): Promise<Outcome[]> {
    this.requireWritable();
    if (changes.length === 0) return [];
    const footprint = footprintOf(changes);
    const isScoped = changes.every(({ op }) => op === "add" || op === "entry");
    return this.order.write(
      isScoped && footprint.ids.size === 0 ? footprint.scopes : null,
      async () => {
        const result = await writeChanges(this.database, changes, footprint, context, this.options);
        this.indexes.request(result.unindexed);
        return result.outcomes;
      },
    );
  }

  get(...[ids, options]: Parameters<MemoryStore["get"]>): Promise<(StoredMemory | null)[]> {
    return this.read(options?.scope, (run) => getMemories(run, ids, options));
  }

  findIds(...[query]: Parameters<MemoryStore["findIds"]>): Promise<string[]> {
    return this.read(query.scope, (run) => findIds(run, query));
  }

  findKeys(keys: readonly { scope: string; key: string }[]): Promise<KeyStatus[]> {
    const scopes = new Set(keys.map(({ scope }) => scope));
    const scope = scopes.size === 1 ? keys[0]?.scope : undefined;
    return this.read(scope, (run) => findKeys(run, keys, scope));
  }

  list(query: ListQuery): Promise<Page<StoredMemory>> {
    return this.read(query.filter.scope, (run) => listMemories(run, query));
  }

  summarize(query: SummaryQuery): Promise<Summary> {
    return this.read(query.filter.scope, (run) => summarize(run, query));
  }

  search(query: SearchQuery): Promise<SearchHit[]> {
    return this.readVectors(query.filter.scope, (run) => search(run, query));
  }

  candidates(query: CandidateQuery): Promise<CandidateSet> {
    return this.readVectors(query.filter.scope, (run) => gatherCandidates(run, query));
  }

  authors(terms: readonly string[], filter: StoreFilter): Promise<string[]> {
    // A recall starts with this, and need not wait for the last one's counts so soon.
    return this.inOrder(filter.scope, (run) => findAuthors(run, terms, filter));
  }

  similarPairs(query: SimilarPairsQuery): Promise<Page<SimilarPair>> {
    return this.readVectors(query.filter.scope, (run) => similarPairs(run, query));
  }

  links(query: LinkQuery): Promise<Page<StoredLink>> {
    return this.read(query.within?.scope, (run) => listLinks(run, query));
  }

  entries(query: EntryQuery): Promise<Page<Entry>> {
    return this.read(query.scope, (run) => listEntries(run, query));
  }

  graphRecords(query: PageQuery): Promise<Page<PlainNode | PlainEdge>> {
    return this.read(undefined, (run) => listGraphRecords(run, query));
  }

  tombstones(query: PageQuery): Promise<Page<Tombstone>> {
    return this.read(undefined, (run) => listTombstones(run, query));
  }

  touch(ids: readonly string[], at: number): void {
    if (!this.closing && !this.options.readOnly) this.accessCounts.add(ids, at);
  }

  info(): Promise<StoreInfo> {
    return this.read(undefined, (run) => describeStore(run, this.database.address));
  }

  check(): Promise<CheckReport> {
    return this.read(undefined, checkStore);
  }

  /** It changes no record, so it takes its turn as a read does. */
  async vacuum(): Promise<void> {
    this.requireWritable();
    await this.read(undefined, async () => {
      await vacuumTables(this.database);
      await this.indexes.reconcile();
    });
  }

  backup(path: string): Promise<void> {
    return this.read(undefined, () =>
      this.database.snapshot((still) => {
        const options = { ...this.options, readOnly: true };
        return saveAsFile(new PostgresStore(still, options, async () => {}), path);
      }),
    );
  }

  close(): Promise<void> {
    this.closing ??= this.order.write(null, async () => {
      await this.accessCounts.flush();
      await this.indexes.buildDue();
      await this.release();
    });
    return this.closing;
  }

  /** Runs a read after the writes that it could see. */
  private async inOrder<Result>(
    scope: string | null | undefined,
    work: (run: Run) => Promise<Result>,
  ): Promise<Result> {
    this.requireOpen();
    const reach = scope === undefined ? null : new Set([scope]);
    return this.order.read(reach, () => work(this.database.run));
  }

  /** The same, and after the access counts that are on their way. */
  private read<Result>(
    scope: string | null | undefined,
    work: (run: Run) => Promise<Result>,
  ): Promise<Result> {
    return this.inOrder(scope, (run) => this.accessCounts.flush().then(() => work(run)));
  }

  /** A search is the sign that an import is over, and that the indexes which it needs are due. */
  private readVectors<Result>(
    scope: string | undefined,
    work: (run: Run) => Promise<Result>,
  ): Promise<Result> {
    return this.read(scope, (run) => work(run).finally(() => void this.indexes.buildDue()));
  }

  private requireOpen(): void {
    if (this.closing) throw new LociError("CLOSED", "The store is closed. Open it again.");
  }

  private requireWritable(): void {
    this.requireOpen();
    if (this.options.readOnly) {
      throw new LociError("READ_ONLY", "The store was opened with readOnly. Open it without.");
    }
  }
}
