import type { LociDB } from "../../memory/locidb.js";
import { checkString, invalid, isRecord, mustBe, optional } from "../../options.js";
import { type Adapter, Pipeline } from "../pipeline/index.js";
import {
  ADAPTER_OPTIONS,
  type AdapterInput,
  type AdapterOptions,
  checkTurn,
  gatherOptions,
  type TurnOptions,
} from "../pipeline/options.js";
import { type Dialect, startExchange } from "./dialect.js";
import { wrapClient } from "./wrap.js";

/** The system prompt of a `chat` that has none. */
export const DEFAULT_SYSTEM_PROMPT = "You are a helpful assistant.";

/** What `chat` takes beside the provider's own parameters. */
export interface ChatOptions extends TurnOptions {
  /** Sent after `messages`. Without it, the latest user message among those is the question. */
  userMessage?: string;
  /** The system prompt, which the memories follow. */
  systemPrompt?: string;
}

/** The parameters of a `chat`, parted into ours and the provider's. */
export function splitChat<Message, Rest extends object>(
  params: ChatOptions & { messages?: readonly Message[] } & Rest,
) {
  if (!isRecord(params)) throw mustBe("The parameters of chat", "an object", params);
  const { userMessage, systemPrompt, messages, scope, thread, author, entities, ...rest } = params;
  if (!Array.isArray(messages ?? [])) throw mustBe("messages", "an array", messages);
  const content = optional(userMessage, "userMessage", checkString);
  const all = [...(messages ?? []), ...(content ? [{ role: "user" as const, content }] : [])];
  if (all.length === 0) throw invalid("chat has nothing to send. Give userMessage or messages.");
  return {
    messages: all,
    systemPrompt: optional(systemPrompt, "systemPrompt", checkString),
    turn: { scope, thread, author, entities },
    rest,
  };
}

/** What the adapters for OpenAI's and Anthropic's SDKs share. */
export abstract class SdkMemory implements Adapter {
  readonly #pipeline: Pipeline;

  /** Takes a path, an open database or options; or one of the first two, and then options. */
  constructor(database?: AdapterInput, options?: AdapterOptions) {
    const given = gatherOptions(database, options, ADAPTER_OPTIONS, new.target.name);
    this.#pipeline = new Pipeline(given);
  }

  /** The database, which is opened at its first use. */
  get db(): Promise<LociDB> {
    return this.#pipeline.source.open();
  }

  /** Finishes storing, and closes the database unless it is the caller's. */
  close(): Promise<void> {
    return this.#pipeline.close();
  }

  /** Closes at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected wrapFor<Client extends object>(
    client: Client,
    dialects: Record<string, Dialect>,
    options: TurnOptions | undefined,
  ): Client {
    const turn = checkTurn(options);
    return wrapClient(client, dialects, (dialect, body) =>
      startExchange(this.#pipeline, dialect, body, turn),
    );
  }

  protected async exchange<Body, Result>(
    dialect: Dialect<Body>,
    body: Body,
    options: TurnOptions,
    send: (body: Body) => PromiseLike<Result>,
  ): Promise<Result> {
    const exchange = await startExchange(this.#pipeline, dialect, body, options);
    return exchange.observe(await send(exchange.body));
  }
}
