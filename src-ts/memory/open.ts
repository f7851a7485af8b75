import { bundledEmbedder } from "../embed/bundled.js";
import type { Embedder } from "../embed/embedder.js";
import {
  checkBoolean,
  checkFunction,
  checkOptions,
  invalid,
  mustBe,
  numberIn,
  oneOf,
  optional,
} from "../options.js";
import type { MemoryStore } from "../store/memory-store.js";
import { isPostgresUrl, openStore } from "../store/open.js";
import { checkPool } from "../store/postgres/pool.js";
import { checkTime } from "../time.js";
import { CallOrder } from "./call-order.js";
import type { Embedding, MemoryContext } from "./context.js";

const OPEN_OPTIONS = [
  "embedder",
  "readOnly",
  "exclusive",
  "create",
  "busyTimeoutMs",
  "durability",
  "clock",
  "pool",
] as const;

const checkTimeout = numberIn(0, 2 ** 31 - 1);
const checkDurability = oneOf(["full", "normal"]);

/** A path or a URL. The message never repeats it, since a URL may hold a password. */
export function checkLocation(value: unknown, name: string): string {
  if (typeof value !== "string" || value === "") throw mustBe(name, "a non-empty string", value);
  if (value.includes("\0")) throw invalid(`${name} holds a NUL character.`);
  return value;
}

/** A path to a file, where a URL would become folders named after its password. */
export function checkPath(value: unknown, name: string): string {
  const path = checkLocation(value, name);
  if (isPostgresUrl(path)) {
    throw invalid(`${name} must name a file. To copy to or from a server, use \`loci convert\`.`);
  }
  return path;
}

/** An object with a model's name and an `embed` function. */
export function checkEmbedder(value: unknown, name = "embedder"): Embedder {
  const { model, embed } = (value ?? {}) as Partial<Embedder>;
  if (typeof model !== "string" || model === "" || typeof embed !== "function") {
    throw mustBe(name, "an object with a model name and an embed function", value);
  }
  return value as Embedder;
}

/** Checks the options of `LociDB.open` and opens the store. */
export async function openContext(location: unknown, options: unknown): Promise<MemoryContext> {
  const path = checkLocation(location, "The database's path");
  const given = checkOptions(options, OPEN_OPTIONS, "open");
  const embedder =
    given.embedder === null ? null : optional(given.embedder, "embedder", checkEmbedder);
  const clock = optional(given.clock, "clock", checkFunction<() => unknown>);
  const now = clock ? () => checkTime(clock(), "What clock returns") : () => Date.now();
  const readOnly = optional(given.readOnly, "readOnly", checkBoolean) ?? false;
  const store = await openStore(path, {
    readOnly,
    exclusive: optional(given.exclusive, "exclusive", checkBoolean) ?? false,
    create: (optional(given.create, "create", checkBoolean) ?? true) && !readOnly,
    busyTimeoutMs: Math.ceil(optional(given.busyTimeoutMs, "busyTimeoutMs", checkTimeout) ?? 5000),
    durability: optional(given.durability, "durability", checkDurability) ?? "full",
    pool: optional(given.pool, "pool", checkPool),
  });
  try {
    const embedding = await chooseEmbedding(store, embedder);
    const handle = { embedding, order: new CallOrder(), callsInFlight: 0, closing: null };
    return { store, handle, now, scope: null, readOnly };
  } catch (error) {
    await store.close().catch(() => {});
    throw error;
  }
}

async function chooseEmbedding(
  store: MemoryStore,
  chosen: Embedder | null | undefined,
): Promise<Embedding> {
  if (chosen !== undefined) return { embedder: chosen, callerModel: chosen?.model ?? null };
  // A caller who named no model made no claim: their vectors are taken as the database's model's.
  const embedder = bundledEmbedder();
  return { embedder, callerModel: (await store.info()).model ?? embedder.model };
}
