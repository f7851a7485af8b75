import type { Embedder } from "../embed/embedder.js";
import type { ExportOptions, ImportInput, ImportOptions, ImportReport } from "../formats/types.js";
import type { Graph } from "../graph/graph.js";
import { invalid } from "../options.js";
import type { CheckReport } from "../store/memory-store.js";
import type { SyncOptions, SyncReport } from "../sync/types.js";
import { checkConflicts, listConflicts } from "./conflicts/index.js";
import { type MemoryContext, selectScope } from "./context.js";
import { correct, getCorrections, history } from "./corrections.js";
import { erase } from "./erasure/index.js";
import { get, list, recall, search } from "./find.js";
import { forget, restore } from "./forget.js";
import { requireGraph } from "./graph.js";
import { admit, backup, check, close, requireOpen, vacuum } from "./handle.js";
import { getOnboardingQuestions, health } from "./health.js";
import type {
  CompressOptions,
  ConflictOptions,
  ContextOptions,
  CorrectOptions,
  CountOptions,
  GetOptions,
  HealthOptions,
  JobOptions,
  LinkOptions,
  LinksOptions,
  ListConflictsOptions,
  ListOptions,
  MemorizeItem,
  MemorizeOptions,
  OpenOptions,
  RecallOptions,
  RecentOptions,
  ScopeOption,
  SearchOptions,
  Time,
  TimelineOptions,
  TraceInput,
  TraverseOptions,
  Vector,
} from "./inputs.js";
import { link, links, traverse } from "./links.js";
import { memorize } from "./memorize.js";
import { memorizeMany } from "./memorize-many.js";
import { openContext } from "./open.js";
import { count, info, stats } from "./overview.js";
import {
  clearPersona,
  getPersona,
  getPersonaPrompt,
  setPersona,
  updatePersona,
} from "./persona.js";
import { promptContext } from "./prompt.js";
import { query } from "./query.js";
import { reembed } from "./reembed.js";
import { resolveId } from "./resolve-id.js";
import { compress } from "./summaries/compress.js";
import { diff, snapshot, timeline } from "./time-travel.js";
import { explain, storeTrace, traces, tracesUsing } from "./traces.js";
import type {
  Conflict,
  ConflictPage,
  Counts,
  DatabaseInfo,
  HealthReport,
  Link,
  LinkPage,
  MemorizeManyResult,
  Memory,
  MemoryDiff,
  MemoryPage,
  PromptContext,
  QueryRow,
  RecallHit,
  ReembedResult,
  SearchHit,
  Stats,
  Trace,
  TraversalStep,
} from "./types.js";
import { checkName } from "./values.js";

/**
 * An agent's memory. Every method but `scoped` returns a promise and fails with a `LociError`.
 * Writes take effect in the order in which they were called, whether or not they were awaited.
 *
 * ```ts
 * const db = await LociDB.open("./memory.loci");
 * await db.memorize("We deploy on GCP us-central1", { entities: ["cloud"] });
 * const [hit] = await db.recall("where do our servers run?");
 * await db.close();
 * ```
 */
export class LociDB {
  readonly #context: MemoryContext;

  private constructor(context: MemoryContext) {
    if (typeof context?.handle !== "object") {
      throw invalid("Open a database with `await LociDB.open(path)`, not with `new`.");
    }
    this.#context = context;
  }

  /** Opens or creates a database: a file with its folders, `:memory:`, or a `postgres://` URL. */
  static async open(location = "./memory.loci", options?: OpenOptions): Promise<LociDB> {
    return new LociDB(await openContext(location, options));
  }

  /** Stores a text and links it to recent memories that share a tag. */
  memorize(content: string, options?: MemorizeOptions): Promise<Memory> {
    return this.#run((context) => memorize(context, content, options));
  }

  /**
   * Stores an array in one transaction; leave its items unchanged until the call settles. Any other
   * iterable is committed batch by batch, and its error's `committed` says how far it got.
   */
  memorizeMany(
    items: Iterable<MemorizeItem> | AsyncIterable<MemorizeItem>,
    options?: JobOptions,
  ): Promise<MemorizeManyResult> {
    return this.#run((context) => memorizeMany(context, items, options));
  }

  /** Finds the memories that best answer a question, best first. */
  recall(query: string, options?: RecallOptions): Promise<RecallHit[]> {
    return this.#run((context) => recall(context, query, options));
  }

  /** Finds the nearest memories by cosine alone. It counts no access. */
  search(vector: Vector, options?: SearchOptions): Promise<SearchHit[]> {
    return this.#run((context) => search(context, vector, options));
  }

  /** The persona, corrections and dated memories as text for a prompt, within `maxTokens`. */
  context(query: string, options?: ContextOptions): Promise<PromptContext> {
    return this.#run((context) => promptContext(context, query, options));
  }

  /** One page of memories, the most recently stored first. */
  list(options?: ListOptions): Promise<MemoryPage> {
    return this.#run((context) => list(context, options));
  }

  /** A memory, live or forgotten, or null. It counts no access. */
  get(id: string, options?: GetOptions): Promise<Memory | null> {
    return this.#run((context) => get(context, id, options));
  }

  /** The whole id of the one memory, or trace, whose id starts with these digits. */
  resolveId(prefix: string, options?: { kind?: "memory" | "trace" }): Promise<string> {
    return this.#run((context) => resolveId(context, prefix, options));
  }

  /** Runs one MQL statement. */
  query(mql: string): Promise<QueryRow[]> {
    return this.#run((context) => query(context, mql));
  }

  /**
   * Hides a memory from now on. With `hard` it is erased: from the file's bytes, and from the
   * summaries and traces made from it.
   */
  forget(id: string, options?: { hard?: boolean }): Promise<void> {
    return this.#run((context) => forget(context, id, options));
  }

  /** Makes a forgotten, corrected or compressed memory live again. */
  restore(id: string): Promise<Memory> {
    return this.#run((context) => restore(context, id));
  }

  /** Erases a scope's memories, persona and traces for good, and counts the memories. */
  erase(options: { scope: string }): Promise<{ erased: number }> {
    return this.#run((context) => erase(context, options));
  }

  /** Adds a directed link between two memories. */
  link(sourceId: string, targetId: string, options?: LinkOptions): Promise<Link> {
    return this.#run((context) => link(context, sourceId, targetId, options));
  }

  /** One page of a memory's links, including those to forgotten memories. */
  links(id: string, options?: LinksOptions): Promise<LinkPage> {
    return this.#run((context) => links(context, id, options));
  }

  /** Walks outgoing links, breadth first, from every live memory that has a tag. */
  traverse(entity: string, options?: TraverseOptions): Promise<TraversalStep[]> {
    return this.#run((context) => traverse(context, entity, options));
  }

  /** Replaces a memory with a correction, which takes its scope and tags unless given others. */
  correct(id: string, content: string, options?: CorrectOptions): Promise<Memory> {
    return this.#run((context) => correct(context, id, content, options));
  }

  /** The live corrections, newest first. */
  getCorrections(options?: RecentOptions): Promise<Memory[]> {
    return this.#run((context) => getCorrections(context, options));
  }

  /** The whole chain of corrections that a memory is part of, oldest first. */
  history(id: string): Promise<Memory[]> {
    return this.#run((context) => history(context, id));
  }

  /** Reports similar memories that seem to contradict each other. It changes nothing. */
  checkConflicts(options?: ConflictOptions): Promise<Conflict[]> {
    return this.#run((context) => checkConflicts(context, options));
  }

  /** As `checkConflicts`, for one page of memories at a time, from the oldest. */
  listConflicts(options?: ListConflictsOptions): Promise<ConflictPage> {
    return this.#run((context) => listConflicts(context, options));
  }

  /** Sets one value of the persona. */
  setPersona(key: string, value: string): Promise<void> {
    return this.#run((context) => setPersona(context, key, value));
  }

  /** Sets several values of the persona, and leaves the rest. */
  updatePersona(values: Record<string, string> | ReadonlyMap<string, string>): Promise<void> {
    return this.#run((context) => updatePersona(context, values));
  }

  /** The whole persona. */
  getPersona(): Promise<Record<string, string>>;
  /** One value of the persona, or null. */
  getPersona(key: string): Promise<string | null>;
  getPersona(key?: string): Promise<Record<string, string> | string | null> {
    return this.#run((context) => getPersona(context, key));
  }

  /** The persona as a section of a prompt, or an empty string. */
  getPersonaPrompt(): Promise<string> {
    return this.#run(getPersonaPrompt);
  }

  /** Removes the persona, or one key of it. A scoped view removes only its own. */
  clearPersona(key?: string): Promise<void> {
    return this.#run((context) => clearPersona(context, key));
  }

  /** Records which memories an answer was made from, and gives the trace's id. */
  storeTrace(trace: TraceInput): Promise<string> {
    return this.#run((context) => storeTrace(context, trace));
  }

  /** A trace as text for people, or null. */
  explain(traceId: string): Promise<string | null> {
    return this.#run((context) => explain(context, traceId));
  }

  /** The latest traces, newest first. */
  traces(options?: RecentOptions): Promise<Trace[]> {
    return this.#run((context) => traces(context, options));
  }

  /** Every trace that used a memory, newest first. */
  tracesUsing(memoryId: string): Promise<Trace[]> {
    return this.#run((context) => tracesUsing(context, memoryId));
  }

  /** The memories that were held at a time, newest first. */
  snapshot(asOf: Time, options?: ScopeOption): Promise<Memory[]> {
    return this.#run((context) => snapshot(context, asOf, options));
  }

  /** The latest memories, forgotten ones included, in the order in which they happened. */
  timeline(options?: TimelineOptions): Promise<Memory[]> {
    return this.#run((context) => timeline(context, options));
  }

  /** The memories that were held at only one of two times. */
  diff(t1: Time, t2: Time, options?: ScopeOption): Promise<MemoryDiff> {
    return this.#run((context) => diff(context, t1, t2, options));
  }

  /** Scores the store on five dimensions, and says what it lacks. */
  health(options?: HealthOptions): Promise<HealthReport> {
    return this.#run((context) => health(context, options));
  }

  /** Questions whose answers would fill the gaps in the persona. */
  getOnboardingQuestions(): Promise<string[]> {
    return this.#run(getOnboardingQuestions);
  }

  /** Replaces old memories with summaries, and counts those. The members can be restored. */
  compress(options?: CompressOptions): Promise<number> {
    return this.#run((context) => compress(context, options));
  }

  /** Counts of memories, links and scopes. */
  stats(): Promise<Stats> {
    return this.#run(stats);
  }

  /** Counts the memories that pass a filter: in all, by field, and over time. */
  count(options?: CountOptions): Promise<Counts> {
    return this.#run((context) => count(context, options));
  }

  /** Where the database is, its model, and its revision. */
  info(): Promise<DatabaseInfo> {
    return this.#run(info);
  }

  /**
   * Gives every memory a vector from an embedder, by default the handle's, and uses that embedder
   * from then on. If it is interrupted, the same call goes on where it stopped.
   */
  reembed(embedder?: Embedder, options?: JobOptions): Promise<ReembedResult> {
    return this.#run((context) => reembed(context, embedder, options));
  }

  /** Writes memories to a file, making its folders, and gives the path. */
  export(path: string, options?: ExportOptions): Promise<string> {
    return this.#run(async (context) =>
      (await import("../formats/export/index.js")).exportTo(context, path, options),
    );
  }

  /**
   * Adds what files, folders or archives hold. All are checked first, and then written batch by
   * batch. Importing again adds nothing, so it also resumes an import that was stopped.
   */
  importFrom(
    input: ImportInput | readonly ImportInput[],
    options?: ImportOptions,
  ): Promise<ImportReport> {
    return this.#run(async (context) =>
      (await import("../formats/import/index.js")).importFrom(context, input, options),
    );
  }

  /**
   * Makes this database and another copy equal: an open one, a path or a `postgres://` URL. What
   * either added stays, and what either forgot or erased is forgotten or erased in both.
   */
  sync(other: LociDB | string, options?: SyncOptions): Promise<SyncReport> {
    return this.#run(async (context) => {
      const loading = import("../sync/index.js");
      if (!(other instanceof LociDB))
        return (await loading).sync(context, { location: other }, options);
      return other.#run(async (its) => (await loading).sync(context, { context: its }, options));
    });
  }

  /** Verifies every record and index. */
  check(): Promise<CheckReport> {
    return this.#run(check);
  }

  /** Writes a consistent copy, while others go on writing. */
  backup(path: string): Promise<void> {
    return this.#run((context) => backup(context, path));
  }

  /** Gives free space back. */
  vacuum(): Promise<void> {
    return this.#run(vacuum);
  }

  /**
   * The same API confined to one scope. Another scope's id is not found, and naming another scope
   * is an error. A view costs nothing to make, and lasts as long as this handle.
   */
  scoped(scope: string): LociDB {
    requireOpen(this.#context);
    const own = checkName(scope, "scope");
    selectScope(this.#context, own);
    return new LociDB({ ...this.#context, scope: own });
  }

  /** The scope that a view is confined to, or null for the whole database. */
  get scope(): string | null {
    return this.#context.scope;
  }

  /** The property graph of the same file. `UNSUPPORTED` on a scoped view and on PostgreSQL. */
  get graph(): Graph {
    requireOpen(this.#context);
    return requireGraph(this.#context);
  }

  /** Waits for the calls in flight, then closes. On a scoped view, or again, it does nothing. */
  close(): Promise<void> {
    return close(this.#context);
  }

  /** Closes at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #run<Result>(call: (context: MemoryContext) => Promise<Result>): Promise<Result> {
    return admit(this.#context, call);
  }
}
