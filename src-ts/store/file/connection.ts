import { LociError } from "../../errors.js";
import { loadAddon } from "../../native/addon.js";
import { engineError } from "../../native/errors.js";
import type { NativeHandle, Reply } from "../../native/handle.js";
import { Backoff, pauseIfDue, READ_LIMIT_MS } from "./on-the-spot.js";
import { packVectors } from "./vectors.js";

/** An answer's JSON, and the bytes that came with it. */
type Answer<Result> = [Result, Reply["bytes"]];

/**
 * A handle in the addon, and the queue in front of it. Calls wait their turn here and not in Node's
 * thread pool, so that a thousand of them take one of its threads, and keep their order.
 */
export class Connection {
  readonly handle: NativeHandle = new (loadAddon().Handle)();
  readonly #backoffs = new Map<string, Backoff>();
  #last: Promise<unknown> = Promise.resolve();
  #queued = 0;
  #closing: Promise<void> | undefined;

  get closed(): boolean {
    return this.#closing !== undefined;
  }

  /** Runs `work` once every earlier call has ended. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.closed) return Promise.reject(new LociError("CLOSED", "The database is closed."));
    const result = this.#last.then(work);
    const leave = (): void => void this.#queued--;
    this.#queued++;
    this.#last = result.then(leave, leave);
    return result;
  }

  /** Makes a call at once. Only for work that has its turn. */
  async send(name: string, request: unknown, vectors?: readonly Float32Array[]): Promise<Reply> {
    const floats = vectors && packVectors([vectors]);
    return accepted(await this.handle.call(name, JSON.stringify(request ?? null), floats));
  }

  /** Makes a call in its turn. */
  exchange<Result>(
    name: string,
    request: unknown,
    vectors?: readonly Float32Array[],
  ): Promise<Answer<Result>> {
    return this.inTurn(async () => parsed(await this.send(name, request, vectors)));
  }

  async ask<Result>(name: string, request?: unknown, vectors?: Float32Array[]): Promise<Result> {
    return (await this.exchange<Result>(name, request, vectors))[0];
  }

  /** As `exchange`, for a read that is usually quick. With no call before it, it runs on the spot. */
  async read<Result>(
    name: string,
    request: unknown,
    vectors?: readonly Float32Array[],
  ): Promise<Answer<Result>> {
    const backoff = this.#backoffs.get(name) ?? new Backoff();
    this.#backoffs.set(name, backoff);
    if (this.#queued > 0 || this.closed || !backoff.ready) {
      backoff.skipped();
      return this.exchange(name, request, vectors);
    }
    const attempt = (): Reply | null => {
      const floats = vectors && packVectors([vectors]);
      const reply = this.handle.tryRead(name, JSON.stringify(request), floats, READ_LIMIT_MS);
      backoff.tried(reply !== null);
      return reply && accepted(reply);
    };
    const pause = pauseIfDue();
    if (pause) {
      return this.inTurn(async () => {
        await pause;
        return parsed(attempt() ?? (await this.send(name, request, vectors)));
      });
    }
    const reply = attempt();
    return reply ? parsed(reply) : this.exchange(name, request, vectors);
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing.then(ignore, ignore);
    this.#closing = this.ask("close").then(ignore);
    return this.#closing;
  }
}

function accepted(reply: Reply): Reply {
  if (reply.code) throw engineError(reply.code, reply.parts[0] ?? "");
  return reply;
}

function parsed<Result>({ parts, bytes }: Reply): Answer<Result> {
  return [JSON.parse(parts[0] ?? "null"), bytes];
}

function ignore(): void {}
