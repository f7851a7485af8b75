import type { CandidateQuery, CandidateSet } from "./candidates.js";
import type { Change, Outcome, WriteContext } from "./changes.js";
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
} from "./queries.js";
import type {
  Entry,
  EntryKind,
  PlainEdge,
  PlainNode,
  StoredLink,
  StoredMemory,
  Tombstone,
} from "./records.js";

export interface StoreOptions {
  readOnly: boolean;
  exclusive: boolean;
  /** Whether a missing store is made, with its folders. If not, opening it is an `IO` error. */
  create: boolean;
  busyTimeoutMs: number;
  durability: "full" | "normal";
}

export interface StoreInfo {
  /** The real path, `:memory:`, or a URL without its password. */
  location: string;
  formatVersion: number;
  sizeBytes: number;
  model: string | null;
  dimensions: number | null;
  /** The SIMD kernel that searches it, or null where a server does. */
  kernel: string | null;
  /** Differs after any write, by any process. */
  revision: string;
  settings: Record<string, string>;
}

/** The result of an integrity check. */
export interface CheckReport {
  ok: boolean;
  problems: string[];
}

/**
 * The seam between the memory layer and where memories are kept. Each call is one transaction, and
 * one round trip for a server. Calls on one store take effect in the order in which they were made.
 * Callers validate their users' input; a store reports failure with a `LociError`.
 */
export interface MemoryStore {
  /** Applies all of the changes or none, and gives one outcome for each. */
  write(changes: readonly Change[], context: WriteContext): Promise<Outcome[]>;
  /** As `write`, from a store that can take changes a few at a time, in its turn, and keep none. */
  writeLazily?(changes: Iterable<Change>, context: WriteContext): Promise<Outcome[]>;
  /** One result for each id, forgotten memories included. A `scope` hides every other scope. */
  get(
    ids: readonly string[],
    options?: { scope?: string; includeVectors?: boolean },
  ): Promise<(StoredMemory | null)[]>;
  /** Up to `limit` ids that start with these hex digits, rising. Forgotten memories count. */
  findIds(query: {
    prefix: string;
    kind: "Memory" | EntryKind;
    scope?: string;
    limit: number;
  }): Promise<string[]>;
  findKeys(keys: readonly { scope: string; key: string }[]): Promise<KeyStatus[]>;
  list(query: ListQuery): Promise<Page<StoredMemory>>;
  summarize(query: SummaryQuery): Promise<Summary>;
  search(query: SearchQuery): Promise<SearchHit[]>;
  candidates(query: CandidateQuery): Promise<CandidateSet>;
  /** The distinct authors, among memories that pass, whose analysed name has one of the terms. */
  authors(terms: readonly string[], filter: StoreFilter): Promise<string[]>;
  similarPairs(query: SimilarPairsQuery): Promise<Page<SimilarPair>>;
  links(query: LinkQuery): Promise<Page<StoredLink>>;
  entries(query: EntryQuery): Promise<Page<Entry>>;
  /** The rest of the graph: every plain node, then every plain edge, in the order of creation. */
  graphRecords(query: PageQuery): Promise<Page<PlainNode | PlainEdge>>;
  tombstones(query: PageQuery): Promise<Page<Tombstone>>;
  /**
   * Counts an access to each memory, without waiting: later reads on this store see it at once, and
   * it is written when convenient. It changes no version, and a read-only store ignores it.
   */
  touch(ids: readonly string[], at: number): void;
  info(): Promise<StoreInfo>;
  check(): Promise<CheckReport>;
  vacuum(): Promise<void>;
  backup(path: string): Promise<void>;
  /** Waits for the calls already made. Later ones are `CLOSED`; closing again is harmless. */
  close(): Promise<void>;
}
