// The `source` option: a `Source` node, and a `DERIVED_FROM` edge to it, in the memory's own write.

import { createHash } from "node:crypto";
import { checkInstant, draftSource, type SourceDraft } from "../graph/conventions/source.js";
import { formatExactJson, toTagged } from "../graph/exact-json.js";
import type { Graph } from "../graph/graph.js";
import { connectionOf } from "../graph/reader.js";
import type { GraphNode, GraphProperties } from "../graph/types.js";
import type { AddMemory, Outcome, PutGraphRecord } from "../store/changes.js";
import type { PlainEdge, PlainNode } from "../store/records.js";
import type { Commit, MemoryContext } from "./context.js";
import { findGraph, requireGraph } from "./graph.js";
import { ID_DIGITS, newId } from "./ids.js";

/** A description, or the uid of a node that exists. */
type Source = SourceDraft | string;

/** Up to this many, searching for each source costs less than reading them all. */
const FEW_LOOKUPS = 16;

const sources = new WeakMap<AddMemory, Source>();

/** Checks a `source` option, and keeps it for when the draft is written. */
export function noteSource(context: MemoryContext, draft: AddMemory, source: unknown): void {
  if (source === undefined || source === null) return;
  if (typeof source === "number" || (typeof source === "object" && "id" in source)) {
    const connection = connectionOf(requireGraph(context));
    sources.set(draft, connection.uidOf(source));
  } else {
    const present = checkInstant(new Date(draft.memory.timestamp), "The time");
    sources.set(draft, draftSource(source, present));
  }
}

/** Commits drafts, with the sources of those that turn out new. Gives one outcome for each draft. */
export function commitWithSources(
  context: MemoryContext,
  commit: Commit,
  drafts: readonly AddMemory[],
  model: string | null,
): Promise<Outcome[]> {
  const anySource = drafts.some((draft) => sources.has(draft));
  return anySource ? commitCiting(context, commit, drafts, model) : commit(drafts, model);
}

async function commitCiting(
  context: MemoryContext,
  commit: Commit,
  drafts: readonly AddMemory[],
  model: string | null,
): Promise<Outcome[]> {
  const attempt = async () => {
    const cited = await newlyCiting(context, drafts);
    const records = citations(context, cited, idOfLocation);
    return { cited, records, outcomes: await commit([...drafts, ...records], model) };
  };
  // An edge loses its end if another process writes the same key between the look and the write.
  const { cited, records, outcomes } = await attempt().catch((error) =>
    ["NODE_NOT_FOUND", "INVALID_ARGUMENT"].includes(error?.code)
      ? attempt()
      : Promise.reject(error),
  );
  // A source that was once deleted cannot come back under its usual id, so it gets a new one.
  const refused = new Set(
    records.flatMap(({ record }, i) =>
      record.kind === "edge" && outcomes[drafts.length + i]?.status === "erased" ? record.from : [],
    ),
  );
  const uncited = cited.filter((draft) => refused.has(draft.memory.id));
  if (uncited.length > 0) await commit(citations(context, uncited, newId));
  return outcomes.slice(0, drafts.length);
}

/** The drafts with a source, less those that repeat the content of their key and so add nothing. */
async function newlyCiting(
  { store }: MemoryContext,
  drafts: readonly AddMemory[],
): Promise<AddMemory[]> {
  const keys = drafts.flatMap(({ memory: { scope, key } }) => (key === null ? [] : { scope, key }));
  const slot = ({ scope, key }: { scope: string; key: string | null }): string =>
    JSON.stringify([scope, key]);
  const statuses = keys.length > 0 ? await store.findKeys(keys) : [];
  const holders = new Map(
    keys.map((key, i) => [slot(key), statuses[i]?.memories.find((it) => it.deletedAt === null)]),
  );
  const retired = new Set<string | undefined>();
  return drafts.filter((draft) => {
    const { memory } = draft;
    const holder = holders.get(slot(memory));
    if (holder?.content === memory.content && !retired.has(holder.id)) return false;
    if (memory.key !== null) holders.set(slot(memory), memory);
    retired.add(draft.resolves);
    return sources.has(draft);
  });
}

/** A node for each source that has none yet, and an edge from each memory. */
function citations(
  { store }: MemoryContext,
  drafts: readonly AddMemory[],
  idFor: (location: string) => string,
): PutGraphRecord[] {
  const graph = findGraph(store);
  const findSource = graph && sourceFinder(graph, drafts.length);
  const records: (PlainNode | PlainEdge)[] = [];
  const known = new Map<string, string>();
  const resolve = ({ location, properties }: SourceDraft, version: number): string => {
    const name = formatExactJson(location);
    let id = known.get(name) ?? findSource?.(location);
    if (id === undefined) {
      id = idFor(name);
      // The node that once stood for this location has been given another.
      if (graph?.getNode(id)) id = newId();
      records.push({
        kind: "node",
        id,
        version,
        labels: ["Source"],
        properties: toTagged(properties),
      });
    }
    known.set(name, id);
    return id;
  };
  for (const draft of drafts) {
    const source = sources.get(draft) as Source;
    const version = Math.max(draft.memory.timestamp, 0);
    const to = typeof source === "string" ? source : resolve(source, version);
    const from = draft.memory.id;
    records.push({
      kind: "edge",
      id: newId(),
      version,
      label: "DERIVED_FROM",
      from,
      to,
      properties: {},
    });
  }
  return records.map((record) => ({ op: "graph", record }));
}

/** Gives the uid of the first `Source` at a location. For many lookups it reads them all once. */
function sourceFinder(graph: Graph, lookups: number): (at: GraphProperties) => string | undefined {
  const all = graph.nodes().label("Source");
  const read = lookups > FEW_LOOKUPS ? all.fetch().reverse() : undefined;
  const byLocation = new Map<string, GraphNode>();
  for (const node of read ?? []) {
    const { url = null, path = null, system = null, external_id = null } = node.properties;
    for (const location of [{ url }, { path }, { system, external_id }]) {
      byLocation.set(formatExactJson(location), node);
    }
  }
  return (location) => {
    const node = read ? byLocation.get(formatExactJson(location)) : all.where(location).first();
    return node ? connectionOf(graph).uidOf(node) : undefined;
  };
}

/** The same in every process and every copy of a file, so that they all make the same node. */
function idOfLocation(location: string): string {
  return createHash("sha256").update(`Source ${location}`).digest("hex").slice(0, ID_DIGITS);
}
