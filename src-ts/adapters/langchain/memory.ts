import {
  BaseMemory,
  type InputValues,
  type MemoryVariables,
  type OutputValues,
} from "@langchain/core/memory";
import { SystemMessage } from "@langchain/core/messages";
import { BaseRetriever } from "@langchain/core/retrievers";
import type { LociDB } from "../../memory/locidb.js";
import { PERSONA_HEADING } from "../../memory/persona.js";
import { oneLine } from "../../memory/text.js";
import type { PromptContext } from "../../memory/types.js";
import { checkName } from "../../memory/values.js";
import { checkBoolean, optional } from "../../options.js";
import { type Adapter, Pipeline } from "../pipeline/index.js";
import { textOf } from "../pipeline/messages.js";
import {
  ADAPTER_OPTIONS,
  type AdapterInput,
  type AdapterOptions,
  gatherOptions,
} from "../pipeline/options.js";
import { Recent } from "../pipeline/recent.js";
import type { Turn } from "../pipeline/turn.js";
import { agentMiddleware, type LociAgentMiddleware } from "./middleware.js";
import { recallDocuments } from "./retriever.js";

/** The options of `LociLangChainMemory`. */
export interface LangChainMemoryOptions extends AdapterOptions {
  /** The variable that holds the memories. Default `history`. */
  memoryKey?: string;
  /** Gives system messages in place of one text. */
  returnMessages?: boolean;
  /** The input that holds the message. Default the first of `input`, `question`, `query`… */
  inputKey?: string;
  /** The output that holds the reply. Default the first of `output`, `response`, `answer`… */
  outputKey?: string;
}

const OPTIONS = [...ADAPTER_OPTIONS, "memoryKey", "returnMessages", "inputKey", "outputKey"];
const INPUT_KEYS = ["input", "question", "query", "human_input"];
/** `content` lets a model's message be passed as it is. */
const OUTPUT_KEYS = ["output", "response", "answer", "text", "content"];

/** Memory for LangChain: a `BaseMemory` for chains, middleware for agents, and a retriever. */
export class LociLangChainMemory extends BaseMemory implements Adapter {
  /** The name of the variable that `loadMemoryVariables` gives. */
  readonly memoryKey: string;
  /** Whether that variable is a list of messages, and not one text. */
  readonly returnMessages: boolean;
  readonly #inputKeys: string[];
  readonly #outputKeys: string[];
  readonly #pipeline: Pipeline;
  /** Turns between `loadMemoryVariables` and `saveContext`, by their message. */
  readonly #loaded = new Recent<Turn>();

  /** Takes a path, an open database or options; or one of the first two, and then options. */
  constructor(database?: AdapterInput<LangChainMemoryOptions>, options?: LangChainMemoryOptions) {
    super();
    const given = gatherOptions(database, options, OPTIONS, "LociLangChainMemory");
    const inputKey = optional(given.inputKey, "inputKey", checkName);
    const outputKey = optional(given.outputKey, "outputKey", checkName);
    this.memoryKey = optional(given.memoryKey, "memoryKey", checkName) ?? "history";
    this.returnMessages = optional(given.returnMessages, "returnMessages", checkBoolean) ?? false;
    this.#inputKeys = inputKey ? [inputKey] : INPUT_KEYS;
    this.#outputKeys = outputKey ? [outputKey] : OUTPUT_KEYS;
    this.#pipeline = new Pipeline(given);
  }

  /** The variables that `loadMemoryVariables` gives. */
  get memoryKeys(): string[] {
    return [this.memoryKey];
  }

  /** The database, which is opened at its first use. */
  get db(): Promise<LociDB> {
    return this.#pipeline.source.open();
  }

  /** The persona, corrections and memories for an input. Without input text it is empty. */
  async loadMemoryVariables(inputs: InputValues = {}): Promise<MemoryVariables> {
    const message = pickText(inputs, this.#inputKeys);
    if (message.trim() === "") return { [this.memoryKey]: this.returnMessages ? [] : "" };
    const turn = await this.#pipeline.begin({ message });
    this.#loaded.set(message, turn);
    const { context } = turn;
    return { [this.memoryKey]: this.returnMessages ? asMessages(context) : context.text };
  }

  /** Traces and stores an exchange. A failure to store goes to `onError`. */
  async saveContext(inputs: InputValues, outputs: OutputValues): Promise<void> {
    const message = pickText(inputs, this.#inputKeys);
    const text = pickText(outputs, this.#outputKeys);
    if (message === "" && text === "") return;
    try {
      const turn = this.#loaded.take(message) ?? (await this.#pipeline.unrecalled({ message }));
      await this.#pipeline.finish(turn, { text });
    } catch (error) {
      await this.#pipeline.report(error);
    }
  }

  /** Deletes nothing, since this memory outlives a conversation. Use `forget` or `erase` on `db`. */
  async clear(): Promise<void> {}

  /**
   * Middleware for `createAgent`. The thread is the run's `thread_id`, and one run can have its own
   * `TurnOptions`, as `configurable.loci`.
   */
  middleware(): LociAgentMiddleware {
    return agentMiddleware(this.#pipeline);
  }

  /** A retriever of this memory's scope, with its options for recall. */
  asRetriever(): BaseRetriever {
    return new ScopeRetriever(this.#pipeline);
  }

  /** Finishes storing, and closes the database unless it is the caller's. */
  close(): Promise<void> {
    return this.#pipeline.close();
  }
}

class ScopeRetriever extends BaseRetriever {
  override lc_namespace = ["locidb", "retrievers"];
  readonly #pipeline: Pipeline;

  constructor(pipeline: Pipeline) {
    super();
    this.#pipeline = pipeline;
  }

  override async _getRelevantDocuments(query: string) {
    const { source, settings } = this.#pipeline;
    const { maxTokens: _, ...recall } = settings.recall;
    const { scope, entities } = settings.turn;
    return recallDocuments(await source.view(scope), query, { ...recall, entities });
  }
}

/** The text under the first key present: a string, a message or a message's parts. */
function pickText(values: InputValues, keys: readonly string[]): string {
  const value: unknown = keys.map((key) => values?.[key]).find((it) => (it ?? null) !== null);
  return textOf((value as { content?: unknown } | undefined)?.content ?? value);
}

function asMessages({ text, memories }: PromptContext): SystemMessage[] {
  const persona = text.startsWith(PERSONA_HEADING) ? text.split("\n\n", 1) : [];
  const lines = memories.map(
    ({ type, content }) =>
      `[${type === "correction" ? "Correction" : "Memory"}] ${oneLine(content)}`,
  );
  return [...persona, ...lines].map((line) => new SystemMessage(line));
}
