// `locidb/openai`. It uses the SDK's types and the caller's client, and loads no SDK itself.

import type OpenAI from "openai";
import type { Stream } from "openai/streaming";
import { systemLength } from "./pipeline/messages.js";
import type { TurnOptions } from "./pipeline/options.js";
import { type ChatOptions, DEFAULT_SYSTEM_PROMPT, SdkMemory, splitChat } from "./sdk/memory.js";
import { chatCompletions, responses } from "./sdk/openai-dialects.js";

export type { AdapterOptions, TurnOptions } from "./pipeline/options.js";
export type { ChatOptions } from "./sdk/memory.js";

const DEFAULT_MODEL = "gpt-4o";

/** The parameters of `chat`: OpenAI's own, of which `model` and `messages` may be left out. */
export type ChatParams<Params extends OpenAI.ChatCompletionCreateParams> = ChatOptions &
  Omit<Params, "model" | "messages"> &
  Partial<Pick<Params, "model" | "messages">>;

/**
 * Memory for OpenAI's SDK, and so for any server that speaks its API.
 *
 * ```ts
 * const openai = new LociMemory("./memory.loci").wrap(new OpenAI());
 * await openai.responses.create({ model: "gpt-4o", input: "Where do we deploy?" });
 * ```
 */
export class LociMemory extends SdkMemory {
  /**
   * The same client, whose chat completions and responses recall and remember. The original is
   * unchanged. Wrapping is cheap, so a backend can do it for each request.
   */
  wrap<Client extends OpenAI>(client: Client, options?: TurnOptions): Client {
    const dialects = { "/chat/completions": chatCompletions, "/responses": responses };
    return this.wrapFor(client, dialects, options);
  }

  /** One chat completion with memory. It gives OpenAI's response unchanged. */
  chat(
    client: OpenAI,
    params: ChatParams<OpenAI.ChatCompletionCreateParamsNonStreaming>,
    request?: OpenAI.RequestOptions,
  ): Promise<OpenAI.ChatCompletion>;
  /** One streamed chat completion with memory. The turn is stored when the stream has ended. */
  chat(
    client: OpenAI,
    params: ChatParams<OpenAI.ChatCompletionCreateParamsStreaming>,
    request?: OpenAI.RequestOptions,
  ): Promise<Stream<OpenAI.ChatCompletionChunk>>;
  async chat(
    client: OpenAI,
    params: ChatParams<OpenAI.ChatCompletionCreateParams>,
    request?: OpenAI.RequestOptions,
  ): Promise<unknown> {
    const { messages, systemPrompt, turn, rest } = splitChat(params);
    const content = systemPrompt ?? (systemLength(messages) > 0 ? "" : DEFAULT_SYSTEM_PROMPT);
    const body = {
      ...rest,
      model: params.model ?? DEFAULT_MODEL,
      messages: content ? [{ role: "system", content }, ...messages] : messages,
    } as OpenAI.ChatCompletionCreateParams;
    return this.exchange(chatCompletions, body, turn, (sent) =>
      client.chat.completions.create(sent, request),
    );
  }
}
