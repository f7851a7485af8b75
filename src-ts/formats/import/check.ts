// The first pass of an import: every record is converted and validated, and nothing is written.

import { toMemory } from "../../memory/shape.js";
import type { AddMemory } from "../../store/changes.js";
import type { OpenFile } from "../readers/detect.js";
import type { ImportPreview } from "../types.js";
import { batches, isMemory, withoutKnown } from "./batches.js";
import { fileChanges, type ImportPlan } from "./changes.js";
import type { Tally } from "./tally.js";

const PREVIEW = { files: 20, records: 5 };

export interface CheckOptions {
  /** For a dry run: also counts what a write would add, to this database or to an emptied one. */
  count: "merge" | "replace" | null;
  signal: AbortSignal | undefined;
  onChecked(changes: number): void;
}

/** Throws at the first fault. Gives the number of changes to write, and how each file was read. */
export async function checkFiles(
  files: readonly OpenFile[],
  plan: ImportPlan,
  tally: Tally,
  { count, signal, onChecked }: CheckOptions,
): Promise<{ total: number; previews: ImportPreview[] }> {
  const previews: ImportPreview[] = [];
  const seen = { total: 0, withVectors: false, without: false };
  for (const file of files) {
    if (file.text?.guessed) {
      tally.note(
        `${file.label}: it is not UTF-8 and was read as ${file.text.encoding}; --encoding names another.`,
      );
    }
    const news = file.copy && (await plan.vectors.admit(file.copy));
    if (news) tally.note(`${file.label}: ${news}.`);
    const first: AddMemory[] = [];
    for await (const batch of batches(fileChanges(file, plan, tally), false, signal)) {
      const drafts = batch.filter(isMemory);
      first.push(...drafts.slice(0, PREVIEW.records - first.length));
      seen.withVectors ||= drafts.some(({ vectors }) => vectors.length > 0);
      seen.without ||= drafts.some(({ vectors }) => vectors.length === 0);
      seen.total += batch.length;
      if (count) {
        const fresh = count === "merge" ? await withoutKnown(plan.context, drafts, tally) : drafts;
        countDistinct(fresh.filter(isMemory), tally);
        for (const change of batch) if (change.op === "graph") tally.graph[change.record.kind]++;
      }
      onChecked(seen.total);
    }
    if (previews.length < PREVIEW.files) previews.push(previewOf(file, first));
  }
  if (seen.withVectors && seen.without) await plan.vectors.checkEmbedder();
  return { total: seen.total, previews };
}

/** Repeats are only noticed within a batch, since remembering every key would not stream. */
function countDistinct(drafts: AddMemory[], tally: Tally): void {
  const distinct = new Set(
    drafts.map(({ memory, respectRemovals }) =>
      respectRemovals && memory.key
        ? JSON.stringify([memory.scope, memory.key, memory.content])
        : memory.id,
    ),
  );
  tally.added += distinct.size;
  tally.unchanged += drafts.length - distinct.size;
}

function previewOf(file: OpenFile, drafts: AddMemory[]): ImportPreview {
  const records = drafts.map(({ memory }) => {
    const { id, timestamp, summaryLevel, accessCount, lastAccessed, deletedAt, ...shown } =
      toMemory(memory);
    return shown;
  });
  const { label: source, format, text, mapping } = file;
  return { source, format, encoding: text?.encoding ?? null, mapping: mapping ?? null, records };
}
