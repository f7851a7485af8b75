// From a reader's records to the store's changes. Both passes of an import go through here.

import { LociError } from "../../errors.js";
import type { MemoryContext } from "../../memory/context.js";
import { draftItem } from "../../memory/items.js";
import { checkJsonObject } from "../../memory/json.js";
import type { AddMemory, Erase, PutEntry, PutGraphRecord, PutLink } from "../../store/changes.js";
import type { OpenFile } from "../readers/detect.js";
import type { ImportRecord, MemoryRecord } from "../readers/reader.js";
import type { Tally } from "./tally.js";
import type { VectorSpace } from "./vectors.js";

export type ImportChange = AddMemory | PutLink | PutEntry | PutGraphRecord | Erase;

/** What holds for the whole of one import. */
export interface ImportPlan {
  context: MemoryContext;
  scope: string | undefined;
  skipInvalid: boolean;
  /** The database is or will be empty, so a copy's versions and tombstones can be taken as they are. */
  restoring: boolean;
  vectors: VectorSpace;
}

/** The changes that one file asks for. What is left out is told to `tally`. */
export async function* fileChanges(
  file: OpenFile,
  plan: ImportPlan,
  tally: Tally,
): AsyncGenerator<ImportChange> {
  for await (const record of file.records()) {
    let change: ImportChange | undefined;
    try {
      change = changeOf(record, file, plan, tally);
    } catch (cause) {
      if (!(cause instanceof LociError)) throw cause;
      const place = "place" in record ? `${file.label}, ${record.place}` : file.label;
      const message = `${place}: ${cause.message.replace(/\.$/, "")}.`;
      if (plan.skipInvalid) {
        tally.invalid(message);
        continue;
      }
      const code = cause.code === "LIMIT_EXCEEDED" ? cause.code : "PARSE";
      throw new LociError(code, `${message} Mend it, or pass --skip-invalid to import the rest.`, {
        cause,
      });
    }
    if (change) yield change;
  }
}

function changeOf(
  record: ImportRecord,
  file: OpenFile,
  plan: ImportPlan,
  tally: Tally,
): ImportChange | undefined {
  switch (record.kind) {
    case "memory":
      return memoryChange(record, file, plan);
    case "link":
      // With a version it could overwrite a link that is held, which a merge never does.
      return {
        op: "link",
        link: { ...record.link, version: plan.restoring ? record.version : undefined },
      };
    case "entry": {
      const { metadata } = record.entry.data;
      if (metadata) record.entry.data.metadata = checkJsonObject(metadata, "A trace's metadata");
      return { op: "entry", entry: record.entry };
    }
    case "graph":
      if (plan.context.scope === null) {
        return {
          op: "graph",
          record: plan.restoring ? record.record : { ...record.record, version: 0 },
        };
      }
      tally.skip("nodes and edges of the graph, which a scoped view lacks");
      return undefined;
    case "tombstone":
      if (plan.restoring) return { op: "erase", ...record.tombstone };
      tally.note(
        `${file.label}: an import erases nothing, so its tombstones were not applied; "loci sync" carries erasures over.`,
      );
      return undefined;
    case "invalid":
      throw new LociError("PARSE", record.message);
    case "skipped":
      tally.skip(record.reason);
      return undefined;
    case "note":
      tally.note(`${file.label}: ${record.message}.`);
      return undefined;
  }
}

function memoryChange(record: MemoryRecord, file: OpenFile, plan: ImportPlan): AddMemory {
  const item = plan.scope === undefined ? record.item : { ...record.item, scope: plan.scope };
  const change = draftItem(plan.context, item, plan.context.now());
  Object.assign(change.memory, record.stored);
  change.vectors = plan.vectors.accept(record.vectors, file.copy);
  change.version = record.version;
  // A copy's history may hold one key and text twice, and its ids already keep out what was removed.
  change.respectRemovals = file.copy === undefined;
  return change;
}
