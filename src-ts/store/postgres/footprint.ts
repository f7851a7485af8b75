import type { Change } from "../changes.js";

/** What a write will touch, so that it can lock all of that before it starts. */
export interface Footprint {
  scopes: Set<string | null>;
  /** Records that are named without their scope. */
  ids: Set<string>;
  erasedIds: string[];
  wholeStore: boolean;
}

/** Works out a write's footprint. */
export function footprintOf(changes: readonly Change[]): Footprint {
  const found: Footprint = { scopes: new Set(), ids: new Set(), erasedIds: [], wholeStore: false };
  for (const change of changes) {
    switch (change.op) {
      case "add":
        found.scopes.add(change.memory.scope);
        if (change.resolves !== undefined) found.ids.add(change.resolves);
        break;
      case "forget":
      case "update":
      case "setVectors":
        found.ids.add(change.id);
        break;
      case "link":
        found.ids.add(change.link.sourceId).add(change.link.targetId);
        break;
      case "entry":
        found.scopes.add(change.entry.scope);
        break;
      case "graph":
        // The plain graph shares the lock of the entries that have no scope.
        found.scopes.add(null);
        if (change.record.kind === "edge") found.ids.add(change.record.from).add(change.record.to);
        break;
      case "erase":
        found.ids.add(change.id);
        found.erasedIds.push(change.id);
        break;
      case "eraseScope":
        found.scopes.add(change.scope);
        break;
      case "dropVectors":
      case "clear":
        found.wholeStore = true;
        break;
      case "setting":
        break;
    }
  }
  return found;
}
