// An item is a memory whose text is the value's JSON. It has a tag for each prefix of its
// namespace and one for itself, so that `get` and `search` both start from an index.

import {
  BaseStore,
  type GetOperation,
  type Item,
  type ListNamespacesOperation,
  type Operation,
  type OperationResults,
  type PutOperation,
  type SearchItem,
  type SearchOperation,
} from "@langchain/langgraph-checkpoint";
import { byCodePoint } from "../../graph/text-order.js";
import { checkJsonObject } from "../../memory/json.js";
import { LIMITS, RecordSize } from "../../memory/limits.js";
import type { LociDB } from "../../memory/locidb.js";
import type { Memory } from "../../memory/types.js";
import { checkName } from "../../memory/values.js";
import { optional } from "../../options.js";
import type { Adapter } from "../pipeline/index.js";
import {
  type AdapterInput,
  DATABASE_OPTIONS,
  type DatabaseOptions,
  gatherOptions,
} from "../pipeline/options.js";
import { Source } from "../pipeline/source.js";
import { asQuery } from "../pipeline/turn.js";
import { matches, valueFilter } from "./filter.js";

/** The options of `LociStore`. */
export interface StoreOptions extends DatabaseOptions {
  /** The scope that holds the items. Default `langgraph`, or a view's own. */
  scope?: string;
}

const DEFAULT_SCOPE = "langgraph";
const ITEM_TAG = "item:";
const PAGE = 200;

const itemTag = ({ namespace, key }: GetOperation): string =>
  ITEM_TAG + JSON.stringify([...namespace, key]);
const prefixTag = (prefix: string[]): string => `namespace:${JSON.stringify(prefix)}`;

/** LangGraph's long-term store, searched by meaning and keyword with no further set-up. */
export class LociStore extends BaseStore implements Adapter {
  readonly #source: Source;
  readonly #scope: string | undefined;
  /** A put reads before it writes, so whatever comes after one waits for it. */
  #lastWrite: Promise<unknown> = Promise.resolve();

  /** Takes a path, an open database or options; or one of the first two, and then options. */
  constructor(database?: AdapterInput<StoreOptions>, options?: StoreOptions) {
    super();
    const given = gatherOptions(database, options, [...DATABASE_OPTIONS, "scope"], "LociStore");
    this.#source = new Source(given);
    this.#scope = optional(given.scope, "scope", checkName);
  }

  /** The database, which is opened at its first use. */
  get db(): Promise<LociDB> {
    return this.#source.open();
  }

  /** Runs operations in order. Each put is a commit of its own. */
  batch<Operations extends Operation[]>(
    operations: Operations,
  ): Promise<OperationResults<Operations>> {
    const results = this.#lastWrite.then(async () => {
      const db = await this.#source.view(this.#scope, DEFAULT_SCOPE);
      const done: unknown[] = [];
      for (const operation of operations) done.push(await run(db, operation));
      return done as OperationResults<Operations>;
    });
    if (operations.some((it) => "value" in it)) this.#lastWrite = results.catch(() => {});
    return results;
  }

  /** Finishes writing, and closes the database unless it is the caller's. */
  async close(): Promise<void> {
    await this.#lastWrite;
    await this.#source.close();
  }
}

async function run(db: LociDB, operation: Operation): Promise<unknown> {
  if ("value" in operation) return put(db, operation);
  if ("namespacePrefix" in operation) return search(db, operation);
  if (!("key" in operation)) return listNamespaces(db, operation);
  const memory = await find(db, operation);
  return memory ? toItem(memory) : null;
}

async function find(db: LociDB, place: GetOperation): Promise<Memory | undefined> {
  return (await db.list({ entities: [itemTag(place)], limit: 1 })).memories[0];
}

async function put(db: LociDB, operation: PutOperation): Promise<void> {
  const { namespace, key, value } = operation;
  const old = await find(db, operation);
  if (value === null) return old && db.forget(old.id);
  const prefixes = Array.from({ length: namespace.length + 1 }, (_, n) => namespace.slice(0, n));
  await db.memorize(JSON.stringify(checkJsonObject(value, "value", new RecordSize())), {
    key: itemTag(operation),
    entities: [...prefixes.map(prefixTag), itemTag(operation)],
    metadata: { namespace, key, createdAt: old ? toItem(old).createdAt : null },
    autoLink: 0,
  });
}

async function search(db: LociDB, operation: SearchOperation): Promise<SearchItem[]> {
  const { namespacePrefix, query = "", limit = 10, offset = 0 } = operation;
  const passes = valueFilter(operation.filter);
  const entities = [prefixTag(namespacePrefix)];
  const wanted = offset + limit;
  if (wanted <= 0) return [];

  if (query.trim() !== "") {
    for (let depth = wanted; ; depth *= 4) {
      const topK = Math.min(depth, LIMITS.topK);
      const hits = await db.recall(asQuery(query), { entities, topK, touch: false });
      const items = hits
        .map((hit) => ({ ...toItem(hit.memory), score: hit.compositeScore }))
        .filter((item) => passes(item.value));
      const exhausted = hits.length < topK || topK === LIMITS.topK;
      if (items.length >= wanted || exhausted) return items.slice(offset, wanted);
    }
  }
  const items: Item[] = [];
  let cursor: string | null = null;
  do {
    const page = await db.list({ entities, limit: Math.min(wanted * 4, PAGE), cursor });
    items.push(...page.memories.map(toItem).filter((item) => passes(item.value)));
    cursor = page.cursor;
  } while (cursor !== null && items.length < wanted);
  return items.slice(offset, wanted);
}

async function listNamespaces(db: LociDB, operation: ListNamespacesOperation): Promise<string[][]> {
  const { matchConditions = [], maxDepth, offset = 0, limit = 100 } = operation;
  const { by } = await db.count({ entities: [prefixTag([])], by: ["entity"] });
  const namespaces = (by.entity ?? [])
    .filter(({ value }) => value.startsWith(ITEM_TAG))
    .map(({ value }): string[] => JSON.parse(value.slice(ITEM_TAG.length)).slice(0, -1))
    .filter((namespace) => matchConditions.every((condition) => matches(namespace, condition)))
    .map((namespace) => namespace.slice(0, maxDepth));
  return [...new Map(namespaces.map((namespace) => [namespace.join("\0"), namespace]))]
    .sort(([a], [b]) => byCodePoint(a, b))
    .slice(offset, offset + limit)
    .map(([, namespace]) => namespace);
}

function toItem({ content, metadata, timestamp }: Memory): Item {
  const { namespace, key, createdAt } = metadata as {
    namespace: string[];
    key: string;
    createdAt: string | null;
  };
  const value = JSON.parse(content);
  return {
    namespace,
    key,
    value,
    createdAt: new Date(createdAt ?? timestamp),
    updatedAt: timestamp,
  };
}
