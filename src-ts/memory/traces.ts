// A trace records which memories an answer was made from.
//
// Entries never change, so a trace whose text an erasure cleared is stored again under another id.
// That id starts like the first, which its `key` keeps, and callers only ever see the first.

import { arrayOf, checkOptions, checkString, isRecord, mustBe, optional } from "../options.js";
import type { Entry, JsonObject } from "../store/records.js";
import { formatSecond } from "../time.js";
import {
  afterWrites,
  fetchMemories,
  inTurn,
  type MemoryContext,
  requireMemories,
  selectScope,
} from "./context.js";
import { checkMemoryId, isId, memoryNotFound, newId } from "./ids.js";
import { checkJsonObject } from "./json.js";
import { RecordSize } from "./limits.js";
import { listEntries } from "./listing.js";
import { firstOf, oneLine } from "./text.js";
import type { Trace } from "./types.js";
import { checkText, DEFAULT_SCOPE, pageLimit } from "./values.js";

/** How many leading digits every stored id of one trace has in common. */
export const TRACE_STEM_DIGITS = 24;

const TRACE_FIELDS = ["query", "memoryIds", "response", "scope", "metadata"] as const;
const DEFAULT_LIMIT = 50;

const checkMemoryIds = arrayOf(checkMemoryId);

/** The entry that holds a trace. */
function traceEntry(trace: Omit<Trace, "timestamp"> & { timestamp: number }): Entry {
  const { id, scope, timestamp, memoryIds, query, response, metadata } = trace;
  const data = { query, response, metadata };
  return { id, kind: "Trace", scope, key: null, timestamp, memoryIds, data };
}

/** The trace that an entry holds. */
export function toTrace({ id, key, scope, timestamp, memoryIds, data }: Entry): Trace {
  return {
    id: key ?? id,
    timestamp: new Date(timestamp),
    query: String(data.query ?? ""),
    memoryIds,
    response: String(data.response ?? ""),
    scope: scope ?? DEFAULT_SCOPE,
    metadata: (data.metadata ?? {}) as JsonObject,
  };
}

/** See `LociDB.storeTrace`. */
export function storeTrace(context: MemoryContext, input: unknown): Promise<string> {
  if (!isRecord(input)) throw mustBe("The trace", "an object with a query", input);
  const given = checkOptions(input, TRACE_FIELDS, "storeTrace");
  const query = checkText(given.query, "query");
  const response = optional(given.response, "response", checkText) ?? "";
  const scope = selectScope(context, given.scope) ?? DEFAULT_SCOPE;
  const size = new RecordSize();
  for (const text of [query, response, scope]) size.addText(text);
  const entry = traceEntry({
    id: newId(),
    timestamp: context.now(),
    query,
    response,
    scope,
    metadata: checkJsonObject(given.metadata ?? {}, "metadata", size),
    memoryIds: optional(given.memoryIds, "memoryIds", checkMemoryIds) ?? [],
  });
  return inTurn(context, async (commit) => {
    await requireMemories(context, entry.memoryIds);
    // Another process may erase a memory in between, and be done before it could see this trace.
    const [, used] = await Promise.all([
      commit([{ op: "entry", entry }]),
      fetchMemories(context, entry.memoryIds),
    ]);
    const erased = entry.memoryIds[used.indexOf(null)];
    if (erased === undefined) return entry.id;
    await commit([{ op: "erase", of: "node", id: entry.id }]);
    throw memoryNotFound(erased);
  });
}

/** See `LociDB.traces`. */
export async function traces(context: MemoryContext, options: unknown): Promise<Trace[]> {
  const given = checkOptions(options, ["scope", "limit"], "traces");
  const scope = selectScope(context, given.scope);
  const query = { kind: "Trace", scope, limit: pageLimit(given.limit, DEFAULT_LIMIT) } as const;
  return (await afterWrites(context, () => listEntries(context, query))).map(toTrace);
}

/** See `LociDB.tracesUsing`. */
export async function tracesUsing(context: MemoryContext, memoryId: unknown): Promise<Trace[]> {
  const id = checkString(memoryId, "memoryId");
  if (!isId(id)) return [];
  const query = { kind: "Trace" as const, scope: context.scope ?? undefined, usingAny: [id] };
  return (await afterWrites(context, () => listEntries(context, query))).map(toTrace);
}

/** Traces whose ids start with these hex digits: all of them, or at least two. */
export async function findTraces(context: MemoryContext, prefix: string): Promise<Trace[]> {
  const scope = context.scope ?? undefined;
  const stem = prefix.slice(0, TRACE_STEM_DIGITS);
  const ids = await context.store.findIds({ prefix: stem, kind: "Trace", scope, limit: 1000 });
  if (ids.length === 0) return [];
  const entries = await listEntries(context, { kind: "Trace", scope, ids });
  const found = entries.map(toTrace).filter((trace) => trace.id.startsWith(prefix));
  return [...new Map(found.map((trace) => [trace.id, trace])).values()];
}

/** See `LociDB.explain`. */
export async function explain(context: MemoryContext, traceId: unknown): Promise<string | null> {
  const id = checkString(traceId, "id");
  if (!isId(id)) return null;
  return afterWrites(context, async () => {
    const [trace] = await findTraces(context, id);
    if (!trace) return null;
    const memories = await fetchMemories(context, trace.memoryIds);
    const lines = [
      `Trace ${id.slice(0, 8)} — ${formatSecond(trace.timestamp.getTime())} UTC`,
      `Query: ${trace.query}`,
      `Scope: ${trace.scope}`,
      "",
      "Memories used:",
      ...trace.memoryIds.map(
        (used, index) =>
          `  [${used.slice(0, 8)}] ${firstOf(memories[index]?.content ?? "(deleted)", 100)}`,
      ),
    ];
    if (trace.response !== "") lines.push("", `Response: ${firstOf(trace.response, 500)}`);
    if (Object.keys(trace.metadata).length > 0) {
      lines.push("", `Metadata: ${JSON.stringify(trace.metadata)}`);
    }
    return lines.map(oneLine).join("\n");
  });
}
