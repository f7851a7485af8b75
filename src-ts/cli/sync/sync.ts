import { isPostgresUrl } from "../../store/open.js";
import type { SyncConflict, SyncCounts, SyncReport } from "../../sync/types.js";
import { withDatabase } from "../database.js";
import type { GlobalOptions } from "../program.js";
import { oneLine, report } from "../terminal.js";

const COUNT_NAMES: Record<keyof SyncCounts, string> = {
  memoriesAdded: "memories added",
  memoriesUpdated: "memories updated",
  memoriesErased: "memories erased",
  memoriesMerged: "memories merged with a twin",
  links: "links",
  persona: "persona values",
  traces: "traces",
  graphRecords: "graph records",
  tombstones: "removals noted",
};

/** Syncs two locations. No model is loaded, since vectors travel with their memories. */
export function syncLocations(a: string, b: string, dryRun = false): Promise<SyncReport> {
  const access = dryRun ? "read" : isPostgresUrl(a) ? "create" : "write";
  return withDatabase({ db: a, embedder: "none" }, access, (db) => db.sync(b, { dryRun }));
}

export async function sync(
  a: string,
  b: string,
  flags: GlobalOptions & { dryRun?: boolean },
): Promise<void> {
  report(
    flags,
    await syncLocations(a, b, flags.dryRun),
    ({ changed, dryRun, local, other, conflicts }) => [
      ...(changed
        ? [...describeSide(a, local), ...describeSide(b, other)]
        : ["The two are equal already."]),
      ...conflicts.flatMap(describeConflict),
      ...(dryRun && changed ? ["This was a dry run: nothing was written."] : []),
    ],
  );
}

function describeSide(location: string, counts: SyncCounts): string[] {
  // A URL may hold a password.
  const name = isPostgresUrl(location) ? "PostgreSQL" : oneLine(location);
  const lines = (Object.keys(COUNT_NAMES) as (keyof SyncCounts)[])
    .filter((count) => counts[count] > 0)
    .map((count) => `  ${COUNT_NAMES[count]}: ${counts[count]}`);
  return lines.length > 0 ? [`${name}:`, ...lines] : [`${name}: no change`];
}

export function describeConflict({ kind, key, correctedId, memories }: SyncConflict): string[] {
  const headings = {
    corrections: `Both sides corrected [${correctedId?.slice(0, 8)}]. Both corrections stay:`,
    key: `Both sides wrote the key ${JSON.stringify(key)}. Both memories stay, and the last keeps the key:`,
    erasedKey: `The key ${JSON.stringify(key)} was erased on the other side, so this is forgotten until you restore it:`,
  };
  const lines = memories.map(({ id, content }) => `  [${id.slice(0, 8)}] ${oneLine(content, 100)}`);
  return [oneLine(headings[kind]), ...lines];
}
