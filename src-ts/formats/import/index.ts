// `importFrom`: gathers the files, checks all of them, and only then writes.

import { LociError } from "../../errors.js";
import {
  afterWrites,
  type MemoryContext,
  requireWholeDatabase,
  requireWritable,
  selectScope,
} from "../../memory/context.js";
import { stoppedAfter, throwIfAborted } from "../../memory/job.js";
import { checkPath } from "../../memory/open.js";
import {
  checkBoolean,
  checkFunction,
  checkOptions,
  checkSignal,
  checkString,
  invalid,
  isRecord,
  mustBe,
  oneOf,
  optional,
} from "../../options.js";
import { holdsNoRecords } from "../../store/empty.js";
import { gather } from "../input/gather.js";
import { Workspace } from "../input/workspace.js";
import { columnMap } from "../readers/columns.js";
import { type OpenFile, openFile } from "../readers/detect.js";
import {
  IMPORT_FORMATS,
  type ImportFormat,
  type ImportInput,
  type ImportOptions,
  type ImportProgress,
  type ImportReport,
} from "../types.js";
import { batches } from "./batches.js";
import { fileChanges, type ImportChange, type ImportPlan } from "./changes.js";
import { checkFiles } from "./check.js";
import { Tally } from "./tally.js";
import { VectorSpace } from "./vectors.js";
import { ImportWriter } from "./write.js";

const OPTIONS = [
  "mode",
  "format",
  "scope",
  "map",
  "encoding",
  "dateOrder",
  "skipInvalid",
  "dryRun",
  "onProgress",
  "signal",
] as const;

const TEXT_EXPORTS = new Set<ImportFormat>(["context_prompt", "snapshot"]);
const PROSE = new Set<ImportFormat | undefined>([...TEXT_EXPORTS, "markdown", "text"]);

/** See `LociDB.importFrom`. */
export async function importFrom(
  context: MemoryContext,
  input: unknown,
  given: unknown,
): Promise<ImportReport> {
  const inputs = (Array.isArray(input) ? input : [input]).map(checkInput);
  if (inputs.length === 0) throw invalid("importFrom needs at least one path.");
  const options = checkImportOptions(context, given);
  const workspace = new Workspace(options.signal);
  const tally = new Tally();
  try {
    throwIfAborted(options.signal);
    const files = await openFiles(inputs, options, context.now(), workspace, tally);
    return await importFiles(context, files, options, tally);
  } catch (error) {
    throw failure(error, options.dryRun ? 0 : tally.added, options.signal);
  } finally {
    workspace.close();
  }
}

function checkInput(input: unknown): ImportInput {
  const isStream = typeof input === "object" && input !== null && Symbol.asyncIterator in input;
  return isStream ? (input as ImportInput) : checkPath(input, "The path to import");
}

function checkImportOptions(context: MemoryContext, options: unknown): ImportOptions {
  const given = checkOptions(options, OPTIONS, "importFrom");
  if (given.map != null && !isRecord(given.map))
    throw mustBe("map", "an object of columns by field", given.map);
  const checked: ImportOptions = {
    mode: optional(given.mode, "mode", oneOf(["merge", "replace"])),
    format: optional(given.format, "format", oneOf(IMPORT_FORMATS)),
    scope: selectScope(context, given.scope),
    map: columnMap((given.map ?? {}) as Record<string, string>),
    encoding: optional(given.encoding, "encoding", checkString),
    dateOrder: optional(given.dateOrder, "dateOrder", oneOf(["dmy", "mdy", "ymd"])),
    skipInvalid: optional(given.skipInvalid, "skipInvalid", checkBoolean),
    dryRun: optional(given.dryRun, "dryRun", checkBoolean),
    onProgress: optional(
      given.onProgress,
      "onProgress",
      checkFunction<(progress: ImportProgress) => void>,
    ),
    signal: optional(given.signal, "signal", checkSignal),
  };
  if (checked.mode === "replace") {
    requireWholeDatabase(context, 'An import with mode "replace"');
    if (checked.scope !== undefined) {
      throw invalid(
        'The mode "replace" empties the whole database, so it cannot be given a scope.',
      );
    }
  }
  if (!checked.dryRun) requireWritable(context);
  return checked;
}

async function openFiles(
  inputs: ImportInput[],
  options: ImportOptions,
  now: number,
  workspace: Workspace,
  tally: Tally,
): Promise<OpenFile[]> {
  const prefer = options.format === undefined || PROSE.has(options.format) ? "notes" : "data";
  const files: OpenFile[] = [];
  for (const input of inputs) {
    for (const source of await gather(input, {
      workspace,
      prefer,
      warn: (text) => tally.note(text),
    })) {
      files.push(await openFile(source, { ...options, map: options.map ?? {}, now, workspace }));
    }
  }
  return files;
}

async function importFiles(
  context: MemoryContext,
  files: OpenFile[],
  { scope, skipInvalid = false, dryRun, onProgress, signal, ...options }: ImportOptions,
  tally: Tally,
): Promise<ImportReport> {
  const onlyProse = files.every(({ format }) => PROSE.has(format));
  if (options.mode === "replace" && onlyProse)
    tally.note("Notes and text exports always add, so nothing was replaced.");
  const mode = onlyProse ? "merge" : (options.mode ?? "merge");
  const held = mode === "merge" ? await afterWrites(context, () => context.store.info()) : null;
  const hasCopy = files.some(({ copy }) => copy);
  const restoring =
    !held ||
    (hasCopy && files.length === 1 && scope === undefined && (await holdsNoRecords(context.store)));
  const vectors = new VectorSpace(context.handle.embedding, held);
  const plan: ImportPlan = { context, scope, skipInvalid, restoring, vectors };

  const { total, previews } = await checkFiles(files, plan, tally, {
    count: dryRun ? mode : null,
    signal,
    onChecked: (checked) => onProgress?.({ done: 0, total: null, checked }),
  });
  if (mode === "replace" && total === 0 && (!hasCopy || tally.report().skipped > 0)) {
    throw new LociError("PARSE", "There is nothing to import, so the database was not replaced.");
  }
  const [first] = files;
  const graphCounts = (): Partial<ImportReport> | false =>
    first?.format === "graph" && {
      importedNodes: tally.graph.node,
      importedEdges: tally.graph.edge,
    };
  if (dryRun) {
    return { format: formatOf(files), ...tally.report(), ...graphCounts(), files: previews };
  }

  const writer = new ImportWriter(plan, tally, () =>
    onProgress?.({ done: writer.done, total, checked: total }),
  );
  const embeds = context.handle.embedding.embedder !== null;
  await writer[mode](batches(allChanges(files, plan), embeds, signal), signal);
  return {
    format: formatOf(files),
    ...tally.report(),
    ...graphCounts(),
    ...(hasCopy && { importedNodes: tally.added, importedEdges: tally.links, mode }),
    ...(first &&
      TEXT_EXPORTS.has(first.format) && { importedNodes: tally.added, source: first.label }),
  };
}

async function* allChanges(files: OpenFile[], plan: ImportPlan): AsyncGenerator<ImportChange> {
  // The first pass has counted what the readers leave out.
  for (const file of files) yield* fileChanges(file, plan, new Tally());
}

function formatOf(files: OpenFile[]): ImportReport["format"] {
  // An empty shard of a chat export shows no format of its own.
  const formats = new Set(files.map(({ format }) => format));
  if (formats.has("chatgpt") || formats.has("claude")) formats.delete("json");
  if (formats.has("markdown")) formats.delete("text");
  const [only, another] = formats;
  return only && !another ? only : "mixed";
}

/** A failure, saying how far the import got if it got anywhere. */
function failure(error: unknown, added: number, signal: AbortSignal | undefined): unknown {
  const progress = `${added} memories were added; the same import resumes from there.`;
  try {
    // A stream that was aborted fails in its own way.
    throwIfAborted(signal);
  } catch (aborted) {
    return stoppedAfter(aborted, added, progress);
  }
  return added > 0 ? stoppedAfter(error, added, progress) : error;
}
