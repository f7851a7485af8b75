// Where the sides disagree. Nothing is thrown away to settle it: each case is reported.

import { createHash } from "node:crypto";
import type { StoredMemory } from "../store/records.js";
import { groupsOf, type Inventory, isLink, oldestFirst } from "./inventory.js";
import type { SyncConflict } from "./types.js";
import type { Union } from "./union.js";

function conflict(
  kind: SyncConflict["kind"],
  memories: StoredMemory[],
  correctedId: string | null = null,
): SyncConflict {
  const { scope, key } = memories.sort(oldestFirst).at(-1) as StoredMemory;
  const brief = memories.map(({ id, content }) => ({ id, content }));
  return { kind, scope, key, correctedId, memories: brief };
}

/** Needs a swept union. */
export function settleConflicts(
  union: Union,
  sides: [Inventory, Inventory],
  mergedInto: ReadonlySet<string>,
  now: number,
): SyncConflict[] {
  const [a, b] = sides;
  const erased = [...erasedKeys(union, a, b, mergedInto), ...erasedKeys(union, b, a, mergedInto)];
  for (const memory of erased) union.revise(memory, { deletedAt: now, version: now });

  const corrections = rivalCorrections(union, a, b);
  const reported = new Set(corrections.flatMap(({ memories }) => memories.map(({ id }) => id)));
  const keys = sharedKeys(union).filter(({ memories }) =>
    memories.some(({ id }) => !reported.has(id)),
  );
  return [...corrections, ...keys, ...erased.map((memory) => conflict("erasedKey", [memory]))];
}

function keyHashOf(scope: string, key: string): string {
  const length = Buffer.alloc(4);
  length.writeUInt32LE(Buffer.byteLength(scope));
  return createHash("sha256").update(length).update(scope).update(key).digest("hex").slice(0, 32);
}

/** What `writer` stored under a key without knowing of the memory that `eraser` erased there. */
function erasedKeys(
  union: Union,
  writer: Inventory,
  eraser: Inventory,
  mergedInto: ReadonlySet<string>,
): StoredMemory[] {
  const hashes = new Set<string>();
  for (const { id, keyHash } of eraser.tombstones.values()) {
    if (keyHash && !writer.tombstones.has(id) && !writer.memories.has(id)) hashes.add(keyHash);
  }
  if (hashes.size === 0) return [];
  return [...union.memories.values()].filter(
    ({ id, scope, key, deletedAt }) =>
      key !== null &&
      deletedAt === null &&
      !eraser.memories.has(id) &&
      !mergedInto.has(id) &&
      hashes.has(keyHashOf(scope, key)),
  );
}

function rivalCorrections(union: Union, a: Inventory, b: Inventory): SyncConflict[] {
  const links = [...union.edges.values()].filter(isLink);
  const groups = groupsOf(links, (link) =>
    link.relationship === "corrects" ? [link.targetId] : null,
  );
  return groups.flatMap((group) => {
    const sources = new Set(group.map(({ sourceId }) => sourceId));
    const corrections = [...sources].flatMap((id) => union.memories.get(id) ?? []);
    const eachHasNews = [a, b].every((side) =>
      corrections.some(({ id }) => !side.memories.has(id)),
    );
    const differ = new Set(corrections.map(({ content }) => content)).size > 1;
    return eachHasNews && differ ? [conflict("corrections", corrections, group[0]?.targetId)] : [];
  });
}

/** A key has one live memory, so all but the newest give it up. */
function sharedKeys(union: Union): SyncConflict[] {
  const groups = groupsOf(union.memories.values(), ({ scope, key, deletedAt }) =>
    key !== null && deletedAt === null ? [scope, key] : null,
  );
  return groups
    .filter((holders) => holders.length > 1)
    .map((holders) => {
      for (const older of holders.sort(oldestFirst).slice(0, -1))
        union.revise(older, { key: null });
      return conflict("key", holders);
    });
}
