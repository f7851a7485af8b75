/** Options of `LociDB.sync`. */
export interface SyncOptions {
  /** Reports what would change, and writes nothing. */
  dryRun?: boolean;
}

/** What a sync changes in one of its two databases. */
export interface SyncCounts {
  /** Those that only the other side had. */
  memoriesAdded: number;
  /** Forgotten, restored, or given their vectors. */
  memoriesUpdated: number;
  /** Those that the other side had erased. */
  memoriesErased: number;
  /** Replaced by their twin: a memory of the other side with the same key and content. */
  memoriesMerged: number;
  /** Each of the next four counts the records that were added, changed or removed. */
  links: number;
  persona: number;
  traces: number;
  graphRecords: number;
  /** Removals of records that this side never held, kept so that they hold in later syncs. */
  tombstones: number;
}

/** Something that the two sides did differently, which a person may want to settle. */
export interface SyncConflict {
  /**
   * - `corrections`: both corrected one memory. Both corrections stay.
   * - `key`: both wrote one key. Both memories stay, and the newer keeps the key.
   * - `erasedKey`: one wrote a key whose memory the other erased. It may be the same text, so it
   *   arrives forgotten, and `restore` brings it back.
   */
  kind: "corrections" | "key" | "erasedKey";
  scope: string;
  key: string | null;
  /** The memory that both corrected, if there is one. */
  correctedId: string | null;
  /** Oldest first. */
  memories: { id: string; content: string }[];
}

/** What `LociDB.sync` did, or would do. */
export interface SyncReport {
  /** True if nothing was written. */
  dryRun: boolean;
  /** False if the two were equal already. */
  changed: boolean;
  /** The database that `sync` was called on. */
  local: SyncCounts;
  /** The database that it was given. */
  other: SyncCounts;
  conflicts: SyncConflict[];
}
