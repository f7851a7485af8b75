// Runs the pipeline around one call of an OpenAI or Anthropic client.

import type { Pipeline } from "../pipeline/index.js";
import type { TurnOptions } from "../pipeline/options.js";
import { memoryPrompt, type Question, type Reply } from "../pipeline/turn.js";

/** Follows the events of one stream. */
export interface StreamReader<Event> {
  read(event: Event): void;
  /** Null until the provider has said that the reply is over. */
  reply(): Reply | null;
}

/** How one API of a provider words its requests and its replies. */
export interface Dialect<Body = unknown, Response = unknown, Event = unknown> {
  question(body: Body): Question;
  /** A copy of the request with this text at the end of its system prompt. */
  withMemory(body: Body, prompt: string): Body;
  /** Null if the response is a failure, or is not finished. */
  reply(response: Response): Reply | null;
  streamReader(): StreamReader<Event>;
}

/** A request that has its memories, and what to do with its result. */
export interface Exchange<Body> {
  body: Body;
  /** Stores a response, or has a stream stored at its end. Gives back the same object. */
  observe<Result>(result: Result): Promise<Result>;
}

/** Recalls for a request. */
export async function startExchange<Body>(
  pipeline: Pipeline,
  dialect: Dialect<Body>,
  body: Body,
  options: TurnOptions | undefined,
): Promise<Exchange<Body>> {
  const turn = await pipeline.begin(dialect.question(body), options);
  // A reply of an unexpected shape is still the caller's.
  const finish = async (read: () => Reply | null): Promise<void> => {
    try {
      await pipeline.finish(turn, read());
    } catch (error) {
      await pipeline.report(error);
    }
  };
  return {
    body: dialect.withMemory(body, memoryPrompt(turn)),
    async observe(result) {
      if (isStream(result)) watch(result, dialect.streamReader(), finish);
      else await finish(() => dialect.reply(result));
      return result;
    },
  };
}

type Iterate = () => AsyncIterator<unknown>;
type Stream = { [Symbol.asyncIterator]: Iterate; iterator?: Iterate };

function isStream(result: unknown): result is Stream {
  return typeof result === "object" && result !== null && Symbol.asyncIterator in result;
}

/**
 * The SDKs end an aborted or dropped stream as quietly as a whole one, so only the provider's own
 * last word counts. Their `tee` and `toReadableStream` also read through `iterator`.
 */
function watch(
  stream: Stream,
  reader: StreamReader<unknown>,
  finish: (read: () => Reply | null) => Promise<void>,
): void {
  const method = stream.iterator ? "iterator" : Symbol.asyncIterator;
  const events = { [Symbol.asyncIterator]: (stream[method] as Iterate).bind(stream) };
  let stored = false;
  stream[method] = async function* () {
    try {
      for await (const event of events) {
        reader.read(event);
        yield event;
      }
    } finally {
      if (!stored) {
        stored = true;
        await finish(reader.reply);
      }
    }
  };
}
