import { LociError } from "../../errors.js";
import { loadAddon } from "../../native/addon.js";
import { engineError } from "../../native/errors.js";
import type { NativeHandle, Reply } from "../../native/handle.js";
import { packVectors } from "./vectors.js";

/**
 * A handle in the addon, and the queue in front of it. Calls wait their turn here and not in Node's
 * thread pool, so that a thousand of them take one of its threads, and keep their order.
 */
export class Connection {
  readonly handle: NativeHandle = new (loadAddon().Handle)();
  #last: Promise<unknown> = Promise.resolve();
  #closing: Promise<void> | undefined;

  get closed(): boolean {
    return this.#closing !== undefined;
  }

  /** Runs `work` once every earlier call has ended. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.closed) return Promise.reject(new LociError("CLOSED", "The database is closed."));
    const result = this.#last.then(work);
    this.#last = result.then(ignore, ignore);
    return result;
  }

  /** Makes a call at once. Only for work that has its turn. */
  async send(name: string, request: unknown, vectors?: readonly Float32Array[]): Promise<Reply> {
    const floats = vectors && packVectors([vectors]);
    const reply = await this.handle.call(name, JSON.stringify(request ?? null), floats);
    if (reply.code) throw engineError(reply.code, reply.parts[0] ?? "");
    return reply;
  }

  /** Makes a call in its turn, and gives its JSON and the bytes that came with it. */
  exchange<Result>(
    name: string,
    request: unknown,
    vectors?: readonly Float32Array[],
  ): Promise<[Result, Reply["bytes"]]> {
    return this.inTurn(async () => {
      const { parts, bytes } = await this.send(name, request, vectors);
      return [JSON.parse(parts[0] ?? "null"), bytes];
    });
  }

  async ask<Result>(name: string, request?: unknown, vectors?: Float32Array[]): Promise<Result> {
    return (await this.exchange<Result>(name, request, vectors))[0];
  }

  close(): Promise<void> {
    if (this.#closing) return this.#closing.then(ignore, ignore);
    this.#closing = this.ask("close").then(ignore);
    return this.#closing;
  }
}

function ignore(): void {}
