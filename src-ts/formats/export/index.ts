import { afterWrites, type MemoryContext } from "../../memory/context.js";
import { buildFilter, FILTER_OPTIONS } from "../../memory/filter.js";
import { checkPath } from "../../memory/open.js";
import { checkPositive } from "../../memory/values.js";
import { checkOptions, oneOf, optional } from "../../options.js";
import { EXPORT_FORMATS, type ExportFormat } from "../types.js";
import { nativeDocument } from "./native.js";
import { writeOutput } from "./output.js";
import { contextDocument, snapshotDocument } from "./prompt.js";
import { csvDocument, jsonLinesDocument } from "./rows.js";
import type { Selection } from "./selection.js";

const DEFAULT_MAX_TOKENS = 4000;

const WRITERS: Record<
  ExportFormat,
  (selection: Selection, maxTokens: number) => AsyncIterable<string>
> = {
  native: nativeDocument,
  context_prompt: contextDocument,
  snapshot: snapshotDocument,
  jsonl: jsonLinesDocument,
  csv: csvDocument,
};

const BY_ENDING: [RegExp, ExportFormat][] = [
  [/\.csv$/i, "csv"],
  [/\.(jsonl|ndjson)$/i, "jsonl"],
  [/\.md$/i, "context_prompt"],
  [/\.snapshot\.txt$/i, "snapshot"],
];

/** See `LociDB.export`. */
export async function exportTo(
  context: MemoryContext,
  target: unknown,
  options: unknown,
): Promise<string> {
  const path = checkPath(target, "The path to export to");
  const given = checkOptions(options, ["format", "maxTokens", ...FILTER_OPTIONS], "export");
  const format =
    optional(given.format, "format", oneOf(EXPORT_FORMATS)) ??
    BY_ENDING.find(([ending]) => ending.test(path))?.[1] ??
    "native";
  const maxTokens = optional(given.maxTokens, "maxTokens", checkPositive) ?? DEFAULT_MAX_TOKENS;
  // As in the Python package, the scope "all" is no filter.
  const filter = buildFilter(
    context,
    given.scope === "all" ? { ...given, scope: undefined } : given,
  );
  const { store } = context;
  const { location } = await afterWrites(context, () => store.info());
  await writeOutput(
    path,
    WRITERS[format]({ store, filter, now: context.now() }, maxTokens),
    location,
  );
  return path;
}
