// `locidb/anthropic`. It uses the SDK's types and the caller's client, and loads no SDK itself.

import type Anthropic from "@anthropic-ai/sdk";
import type { Stream } from "@anthropic-ai/sdk/streaming";
import { invalid } from "../options.js";
import type { TurnOptions } from "./pipeline/options.js";
import { messages as dialect } from "./sdk/anthropic-dialect.js";
import { type ChatOptions, DEFAULT_SYSTEM_PROMPT, SdkMemory, splitChat } from "./sdk/memory.js";

export type { AdapterOptions, TurnOptions } from "./pipeline/options.js";
export type { ChatOptions } from "./sdk/memory.js";

const DEFAULT_MODEL = "claude-sonnet-5-5";
const DEFAULT_MAX_TOKENS = 1024;

/** The parameters that `chat` fills in when they are left out. */
type Defaulted = "model" | "messages" | "max_tokens";

/** The parameters of `chat`: Anthropic's own, of which none is required. */
export type ChatParams<Params extends Anthropic.MessageCreateParams> = ChatOptions &
  Omit<Params, Defaulted> &
  Partial<Pick<Params, Defaulted>>;

/**
 * Memory for Anthropic's SDK.
 *
 * ```ts
 * const anthropic = new LociAnthropicMemory("./memory.loci").wrap(new Anthropic());
 * await anthropic.messages.create({ model, max_tokens: 1024, messages });
 * ```
 */
export class LociAnthropicMemory extends SdkMemory {
  /**
   * The same client, whose `messages` and `beta.messages` recall and remember. The original is
   * unchanged. Wrapping is cheap, so a backend can do it for each request.
   */
  wrap<Client extends Pick<Anthropic, "post">>(client: Client, options?: TurnOptions): Client {
    return this.wrapFor(client, { "/v1/messages": dialect }, options);
  }

  /** One message with memory. It gives Anthropic's response unchanged. */
  chat(
    client: Anthropic,
    params: ChatParams<Anthropic.MessageCreateParamsNonStreaming>,
    request?: Anthropic.RequestOptions,
  ): Promise<Anthropic.Message>;
  /** One streamed message with memory. The turn is stored when the stream has ended. */
  chat(
    client: Anthropic,
    params: ChatParams<Anthropic.MessageCreateParamsStreaming>,
    request?: Anthropic.RequestOptions,
  ): Promise<Stream<Anthropic.RawMessageStreamEvent>>;
  async chat(
    client: Anthropic,
    params: ChatParams<Anthropic.MessageCreateParams>,
    request?: Anthropic.RequestOptions,
  ): Promise<unknown> {
    const { messages, systemPrompt, turn, rest } = splitChat(params);
    if (systemPrompt !== undefined && params.system !== undefined) {
      throw invalid("Give systemPrompt or system, not both.");
    }
    const body = {
      ...rest,
      model: params.model ?? DEFAULT_MODEL,
      max_tokens: params.max_tokens ?? DEFAULT_MAX_TOKENS,
      system: params.system ?? systemPrompt ?? DEFAULT_SYSTEM_PROMPT,
      messages,
    } as Anthropic.MessageCreateParams;
    return this.exchange(dialect, body, turn, (sent) => client.messages.create(sent, request));
  }
}
