// What the graph's classes share: the way to the addon, and the transaction that is open on it.

import { LociError } from "../errors.js";
import { callNative } from "../native/errors.js";
import type { NativeGraph, Rows } from "../native/graph.js";
import { checkFunction, describe, mustBe } from "../options.js";
import { decode } from "./decode.js";

/** No record has a higher id, so any higher one may stand for it. */
export const MAX_ID = 2 ** 32 - 1;

const MEMORY_ID = /^[0-9a-f]{32}$/;

interface Shared {
  readonly native: NativeGraph;
  /** Whether the callback of a `transaction` is running. */
  inBlock: boolean;
}

/** One view of an open graph. */
export class Connection {
  readonly #shared: Shared;
  readonly #exactFloats: boolean;

  private constructor(shared: Shared, exactFloats: boolean) {
    this.#shared = shared;
    this.#exactFloats = exactFloats;
  }

  static to(native: NativeGraph): Connection {
    return new Connection({ native, inBlock: false }, false);
  }

  withExactFloats(): Connection {
    return new Connection(this.#shared, true);
  }

  /** For a call that takes a second graph. */
  get native(): NativeGraph {
    return this.#shared.native;
  }

  call<Result>(call: (native: NativeGraph) => Result): Result {
    return callNative(() => call(this.#shared.native));
  }

  one<Result>(call: (native: NativeGraph) => string): Result {
    return decode(this.call(call), this.#exactFloats);
  }

  many<Row>(call: (native: NativeGraph) => Rows): Row[] {
    const parts = this.call(call).map((part) => decode<Row[]>(part, this.#exactFloats));
    return parts.length === 1 ? (parts[0] as Row[]) : parts.flat();
  }

  /** The id of a `NodeRef`, or null for a memory that is not there. */
  findNodeId(node: unknown): number | null {
    const id = idOf(node);
    if (typeof id === "string" && MEMORY_ID.test(id)) {
      return this.call((native) => native.nodeByUid(id));
    }
    return checkId(id, "A node");
  }

  nodeId(node: unknown): number {
    const id = this.findNodeId(node);
    if (id !== null) return id;
    throw new LociError("MEMORY_NOT_FOUND", `No memory has the id ${describe(idOf(node))}.`);
  }

  /** The id that a node has in every copy of the file. */
  uidOf(node: unknown): string {
    const id = this.nodeId(node);
    return this.call((native) => native.uidOfNode(id));
  }

  edgeId(edge: unknown): number {
    return checkId(idOf(edge), "An edge");
  }

  /** Commits or rolls back the open transaction, if there is one. */
  end(how: "commit" | "rollback"): void {
    if (this.#shared.inBlock) {
      throw new LociError(
        "TRANSACTION",
        `${how}() cannot run inside transaction(): return to commit, or throw to roll back.`,
      );
    }
    this.call((native) => native.inTransaction() && native[how]());
  }

  transaction<Result>(work: () => Result): Result {
    checkFunction(work, "The argument of transaction");
    // Refused before it starts: after its first `await` it would write outside the transaction.
    if (Object.prototype.toString.call(work) === "[object AsyncFunction]") throw asynchronous();
    this.call((native) => native.begin());
    this.#shared.inBlock = true;
    try {
      const result = work();
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") {
        throw asynchronous();
      }
      this.call((native) => native.commit());
      return result;
    } catch (error) {
      this.#abandon();
      throw error;
    } finally {
      this.#shared.inBlock = false;
    }
  }

  /** Runs `work` in the open transaction, or else in one of its own. */
  atomically<Result>(work: () => Result): Result {
    return this.call((native) => native.inTransaction()) ? work() : this.transaction(work);
  }

  #abandon(): void {
    try {
      this.#shared.native.rollback();
    } catch {
      // A close or a failed commit has ended it already, and the first error says more.
    }
  }
}

function asynchronous(): LociError {
  return new LociError(
    "TRANSACTION",
    "transaction() takes a synchronous function, since it holds the write lock. Await first.",
  );
}

function idOf(record: unknown): unknown {
  return typeof record === "object" && record !== null && "id" in record ? record.id : record;
}

function checkId(id: unknown, name: string): number {
  const number = typeof id === "bigint" ? Number(id) : id;
  if (typeof number !== "number" || !Number.isInteger(number) || number < 0) {
    throw mustBe(name, "a record or its id", id);
  }
  return Math.min(number, MAX_ID);
}
