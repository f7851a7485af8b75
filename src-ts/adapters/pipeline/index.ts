// The steps that every adapter shares: entities, recall, persona, corrections and prompt before the
// provider's call, and trace and memorize after it.

import { newId } from "../../memory/ids.js";
import type { LociDB } from "../../memory/locidb.js";
import { extractEntities } from "./entities.js";
import {
  type AdapterOptions,
  checkSettings,
  checkTurn,
  type Settings,
  type TurnOptions,
} from "./options.js";
import { Recent } from "./recent.js";
import { Source } from "./source.js";
import { asQuery, memorizeTurn, type Question, type Reply, type Turn, traceTurn } from "./turn.js";

/** Recalls for the turns of one adapter, and stores them. */
export class Pipeline {
  readonly source: Source;
  readonly settings: Settings;
  readonly #thread = `chat-${newId()}`;
  /** Turns that wait for a tool's result, by the tool call. */
  readonly #waiting = new Recent<Turn>();
  readonly #storing = new Set<Promise<unknown>>();

  constructor(options: AdapterOptions) {
    this.settings = checkSettings(options);
    this.source = new Source(options);
  }

  /**
   * Recalls for a message. A request that brings a tool's result goes on with the same memories,
   * so that the system prompt stays as the provider has cached it.
   */
  async begin(question: Question, options?: TurnOptions): Promise<Turn> {
    const turn = await this.unrecalled(question, options);
    for (const call of question.answeredCalls ?? []) {
      const earlier = this.#waiting.take(callKey(turn, call));
      if (earlier && (turn.message === "" || turn.message === earlier.message)) return earlier;
    }
    const { entities } = checkTurn(options, this.settings.turn);
    const tags = entities ? { entities } : { boostEntities: turn.entities };
    const context = await turn.db.context(asQuery(turn.message), {
      ...this.settings.recall,
      ...tags,
    });
    return { ...turn, context };
  }

  /** A turn for which nothing was recalled. */
  async unrecalled({ message, instructions = "" }: Question, options?: TurnOptions): Promise<Turn> {
    const { scope, thread, author, entities } = checkTurn(options, this.settings.turn);
    return {
      db: await this.source.view(scope),
      message,
      instructions,
      author: author ?? "user",
      thread: thread ?? this.#thread,
      entities: entities ?? extractEntities(message),
      context: { text: "", memories: [] },
    };
  }

  /**
   * Stores a turn, unless the provider failed and there is no reply. It never rejects: the caller
   * has paid for the answer and gets it, and a failure goes to `onError`.
   */
  async finish(turn: Turn, reply: Reply | null): Promise<void> {
    if (reply === null) return;
    for (const call of reply.calls ?? []) this.#waiting.set(callKey(turn, call), turn);
    const storing = Promise.allSettled([
      traceTurn(turn, reply),
      this.settings.autoMemorize && memorizeTurn(turn, reply),
    ]);
    this.#storing.add(storing);
    const outcomes = await storing;
    this.#storing.delete(storing);
    const failure = outcomes.findLast((outcome) => outcome.status === "rejected");
    if (failure) await this.report(failure.reason);
  }

  /** Tells the caller that an answered turn was not stored. */
  async report(reason: unknown): Promise<void> {
    const error = reason instanceof Error ? reason : new Error(String(reason));
    try {
      await (this.settings.onError ?? warn)(error);
    } catch {
      warn(error);
    }
  }

  /** Waits for the turns that are being stored, then closes a database that it opened. */
  async close(): Promise<void> {
    await Promise.all(this.#storing);
    await this.source.close();
  }
}

/** What every adapter has. */
export interface Adapter {
  /** The database, which is opened at its first use. */
  readonly db: Promise<LociDB>;
  /** Finishes storing, and closes the database unless it is the caller's. */
  close(): Promise<void>;
}

/** Some servers number their tool calls from zero, so an id alone could be another user's. */
function callKey({ db, thread }: Turn, call: string): string {
  return JSON.stringify([db.scope, thread, call]);
}

function warn(error: Error): void {
  process.emitWarning(`A turn was answered but not stored: ${error.message}`, "LociWarning");
}
