// One key written on both sides with the same content is one memory. The older of the twins stays.
// The other gets a tombstone that names it, so that a third copy can tell this from an erasure and
// move its own links over.

import { derivedId } from "../memory/ids.js";
import { TRACE_STEM_DIGITS } from "../memory/traces.js";
import type { StoredMemory, Tombstone } from "../store/records.js";
import { groupsOf, type Inventory, isLink, oldestFirst, shapeOf } from "./inventory.js";
import type { Union } from "./union.js";

/** For each memory that was merged into another, the one that stands for it now. */
export type Successors = Map<string, string>;

export function mergeTwins(union: Union, a: Inventory, b: Inventory): Successors {
  const successors = followTombstones(union, a, b);
  for (const [twin, kept] of newTwins(union, a, b)) {
    union.bury("node", twin.id, kept.id);
    successors.set(twin.id, kept.id);
    inheritForgetting(union, kept, twin);
  }
  for (const [id, first] of successors) {
    // Each step goes to an older memory; the bound is for a file that says otherwise.
    let last = first;
    for (let steps = 0; steps < 100; steps++) last = successors.get(last) ?? last;
    successors.set(id, last);
  }
  for (const [id, last] of successors) if (union.tombstones.has(last)) successors.delete(id);
  if (successors.size > 0) {
    moveEdges(union, successors);
    moveTraces(union, successors);
  }
  return successors;
}

/** The merges that earlier syncs made. */
function followTombstones(union: Union, a: Inventory, b: Inventory): Successors {
  const successorIn = (tombstone?: Tombstone): string | undefined => {
    const id = tombstone?.keyHash;
    return id && (union.memories.has(id) || union.tombstones.has(id)) ? id : undefined;
  };
  const successors: Successors = new Map();
  const erased: string[] = [];
  for (const id of union.tombstones.keys()) {
    const sides = [a, b].flatMap((side) => side.tombstones.get(id) ?? []).map(successorIn);
    const successor = sides.find((side) => side !== undefined);
    if (successor === undefined) continue;
    successors.set(id, successor);
    if (sides.includes(undefined)) erased.push(id);
    const [twin, kept] = [union.memories.get(id), union.memories.get(successor)];
    if (twin && kept && twin.version >= kept.version) inheritForgetting(union, kept, twin);
  }
  // A twin that one side merged and the other erased takes the memory that stands for it along.
  const doomed = new Set(erased);
  for (const id of doomed) {
    union.bury("node", id);
    const successor = successors.get(id);
    if (successor !== undefined) doomed.add(successor);
  }
  return successors;
}

/** Pairs of the one that goes and the one that stays. */
function newTwins(union: Union, a: Inventory, b: Inventory): [StoredMemory, StoredMemory][] {
  // A key may have held one text twice on one side, and those are not twins.
  const isNew = ({ id }: StoredMemory): boolean =>
    a.memories.has(id) !== b.memories.has(id) && !union.tombstones.has(id);
  const groups = groupsOf(union.memories.values(), (memory) =>
    memory.key !== null && isNew(memory) ? [memory.scope, memory.key, memory.content] : null,
  );
  return groups.flatMap((group) => {
    group.sort((x, y) => +(x.deletedAt !== null) - +(y.deletedAt !== null) || oldestFirst(x, y));
    const others = group.filter(({ id }) => b.memories.has(id));
    return group
      .filter(({ id }) => a.memories.has(id))
      .flatMap((one, index): [StoredMemory, StoredMemory][] => {
        const other = others[index];
        if (!other) return [];
        return [oldestFirst(one, other) < 0 ? [other, one] : [one, other]];
      });
  });
}

function inheritForgetting(union: Union, kept: StoredMemory, twin: StoredMemory): void {
  if (kept.deletedAt === null && twin.deletedAt !== null) {
    union.revise(kept, { deletedAt: twin.deletedAt, version: twin.version + 1 });
  }
}

function moveEdges(union: Union, successors: Successors): void {
  const edges = [...union.edges.values()].filter(({ id }) => !union.tombstones.has(id));
  const shapes = new Set(edges.map((edge) => JSON.stringify(shapeOf(edge))));
  for (const edge of edges) {
    const [source, label, target] = shapeOf(edge);
    const [from, to] = [successors.get(source) ?? source, successors.get(target) ?? target];
    const shape = JSON.stringify([from, label, to]);
    // The twin that stays has often been given the same link on its own side.
    if (shapes.has(shape)) continue;
    shapes.add(shape);
    const id = derivedId([edge.id, from, to]);
    const ends = isLink(edge) ? { sourceId: from, targetId: to } : { from, to };
    union.edges.set(id, { ...edge, ...ends, id });
  }
}

function moveTraces(union: Union, successors: Successors): void {
  for (const trace of [...union.entries.values()]) {
    if (union.tombstones.has(trace.id) || !trace.memoryIds.some((id) => successors.has(id)))
      continue;
    const memoryIds = trace.memoryIds.map((id) => successors.get(id) ?? id);
    const stem = trace.id.slice(0, TRACE_STEM_DIGITS);
    const id = stem + derivedId([trace.id, ...memoryIds]).slice(TRACE_STEM_DIGITS);
    union.bury("node", trace.id);
    union.entries.set(id, { ...trace, id, key: trace.key ?? trace.id, memoryIds });
  }
}
