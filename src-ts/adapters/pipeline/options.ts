// What every adapter takes, and its checks.

import type { Embedder } from "../../embed/embedder.js";
import type { LociDB } from "../../memory/locidb.js";
import { checkLocation } from "../../memory/open.js";
import {
  checkCount,
  checkDays,
  checkFraction,
  checkName,
  checkTags,
  checkTopK,
} from "../../memory/values.js";
import { checkBoolean, checkFunction, checkOptions, invalid, optional } from "../../options.js";
import { isDatabase } from "./source.js";

/** Whose conversation a turn belongs to. Given for one call, it overrides the adapter's. */
export interface TurnOptions {
  /** The only scope that is recalled from and written to. Default `global`, or a view's own. */
  scope?: string;
  /** The conversation. By default each adapter is one conversation. */
  thread?: string;
  /** The author of the user's messages. Default `user`. */
  author?: string;
  /** Recalls only memories with one of these tags, and tags the user's message with them. */
  entities?: readonly string[];
}

/** Where an adapter's memories are. */
export interface DatabaseOptions {
  /** A path or a URL to open, or an open database, which `close` leaves open. */
  db?: string | LociDB;
  /** Another name for a `db` that is a path. Default `./memory.loci`. */
  dbPath?: string;
  /** The embedder of a database that the adapter opens. */
  embedder?: Embedder | null;
}

/** The options of an adapter. */
export interface AdapterOptions extends DatabaseOptions, TurnOptions {
  /** How many memories to recall for a message. Default 8. */
  recallTopK?: number;
  /** The least stored importance of a recalled memory. Default 0.3. */
  minImportance?: number;
  /** Recalls only what happened in this many days. By default there is no window. */
  timeWindowDays?: number | null;
  /** The most tokens of persona, corrections and memories in a prompt. Default 2,000. */
  maxContextTokens?: number;
  /** Whether messages and replies are stored. Default true. Traces are stored either way. */
  autoMemorize?: boolean;
  /** Told when an answered turn could not be stored. By default the process gets a warning. */
  onError?: (error: Error) => void;
}

/** A path, an open database, or options. */
export type AdapterInput<Options = AdapterOptions> = string | LociDB | Options;

/** The names in `DatabaseOptions`. */
export const DATABASE_OPTIONS = ["db", "dbPath", "embedder"] as const;

const TURN_OPTIONS = ["scope", "thread", "author", "entities"] as const;

/** The names in `AdapterOptions`. */
export const ADAPTER_OPTIONS = [
  ...DATABASE_OPTIONS,
  ...TURN_OPTIONS,
  "recallTopK",
  "minImportance",
  "timeWindowDays",
  "maxContextTokens",
  "autoMemorize",
  "onError",
] as const;

/** One object from `(options)`, `(db)` or `(db, options)`, with no key that `known` lacks. */
export function gatherOptions<Options extends DatabaseOptions>(
  first: AdapterInput<Options> | undefined,
  second: Options | undefined,
  known: readonly string[],
  adapter: string,
): Options {
  const namesDatabase = typeof first === "string" || isDatabase(first);
  const given = { ...checkOptions(second, known, adapter) } as DatabaseOptions;
  if (!namesDatabase) Object.assign(given, checkOptions(first, known, adapter));
  const places = [namesDatabase ? first : undefined, given.db, given.dbPath];
  const [db, another] = places.filter((place) => place !== undefined && place !== null);
  if (another !== undefined) throw invalid(`${adapter} takes one database, and was given two.`);
  if (isDatabase(db) && given.embedder !== undefined) {
    throw invalid("An open database has its embedder already. Give embedder to LociDB.open.");
  }
  given.db = isDatabase(db) ? db : optional(db, "db", checkLocation);
  return given as Options;
}

/** Checks a turn's options, and takes from `defaults` those that it leaves out. */
export function checkTurn(options: unknown, defaults: TurnOptions = {}): TurnOptions {
  const given = checkOptions(options, TURN_OPTIONS, "A turn");
  return {
    scope: optional(given.scope, "scope", checkName) ?? defaults.scope,
    thread: optional(given.thread, "thread", checkName) ?? defaults.thread,
    author: optional(given.author, "author", checkName) ?? defaults.author,
    entities: optional(given.entities, "entities", checkTags) ?? defaults.entities,
  };
}

/** An adapter's options once they are checked. */
export interface Settings {
  turn: TurnOptions;
  recall: { topK: number; minImportance: number; timeWindowDays?: number; maxTokens?: number };
  autoMemorize: boolean;
  onError: ((error: Error) => unknown) | undefined;
}

/** Checks an adapter's options when it is made, so that a wrong one does not wait for a user. */
export function checkSettings(given: AdapterOptions): Settings {
  const { scope, thread, author, entities } = given;
  return {
    turn: checkTurn({ scope, thread, author, entities }),
    recall: {
      topK: optional(given.recallTopK, "recallTopK", checkTopK) ?? 8,
      minImportance: optional(given.minImportance, "minImportance", checkFraction) ?? 0.3,
      timeWindowDays: optional(given.timeWindowDays, "timeWindowDays", checkDays),
      maxTokens: optional(given.maxContextTokens, "maxContextTokens", checkCount),
    },
    autoMemorize: optional(given.autoMemorize, "autoMemorize", checkBoolean) ?? true,
    onError: optional(given.onError, "onError", checkFunction<(error: Error) => unknown>),
  };
}
