// The files that the graph commands write. Each is built in a folder of its own beside its place,
// and renamed there once whole, so a failure leaves an earlier file as it was.

import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileError } from "../../formats/file-errors.js";
import { invalid } from "../../options.js";
import { removeScratch, scratchFolder } from "../../scratch.js";
import { isPostgresUrl } from "../../store/open.js";
import { Graph } from "../graph.js";
import { graphNeedsFile, isLielFile, namesLielFile } from "../open.js";
import { connectionOf } from "../reader.js";
import { withLielLock } from "./liel-lock.js";

/** Where a command writes. */
export interface Destination {
  output: string;
  /** Whether an existing file may be replaced. An input never is. */
  force?: boolean;
}

/** Writes the bytes that `make` gives. */
export function writeDocument(
  destination: Destination,
  inputs: readonly string[],
  make: () => Uint8Array,
): void {
  replaceFile(destination, inputs, (draft) => {
    fs.writeFileSync(draft, make());
    sync(draft, "r+");
    return true;
  });
}

/**
 * Writes the graph that `fill` makes of an empty one, or of a copy of `base`. The extension `.liel`
 * selects liel's format. Nothing is written if `keepIf` turns the result down.
 */
export function writeGraph<Result>(
  destination: Destination,
  inputs: readonly string[],
  fill: (graph: Graph) => Result,
  { base, keepIf }: { base?: Graph; keepIf?: (result: Result) => boolean } = {},
): Result {
  let result: Result | undefined;
  replaceFile(destination, inputs, (draft) => {
    const asLiel = namesLielFile(destination.output);
    const working = !asLiel ? draft : base ? `${draft}.loci` : ":memory:";
    if (base) connectionOf(base).call((native) => native.saveAsLoci(working));
    const graph = Graph.open(working);
    try {
      result = fill(graph);
      if (keepIf?.(result) === false) return false;
      if (asLiel) connectionOf(graph).call((native) => native.saveAsLiel(draft));
      return true;
    } finally {
      graph.close();
    }
  });
  return result as Result;
}

/** `write` makes the draft, synced, and says whether to keep it. */
function replaceFile(
  { output, force }: Destination,
  inputs: readonly string[],
  write: (draft: string) => boolean,
): void {
  let firstNewFolder: string | undefined;
  let workspace: string | undefined;
  try {
    const earlier = checkOutput({ output, force }, inputs);
    const folder = dirname(earlier ? fs.realpathSync(output) : resolve(output));
    firstNewFolder = fs.mkdirSync(folder, { recursive: true });
    const target = earlier
      ? fs.realpathSync(output)
      : join(fs.realpathSync(folder), basename(output));
    workspace = scratchFolder(join(folder, ".loci-"));
    const draft = join(workspace, "draft");
    if (!write(draft)) return;
    if (earlier) fs.chmodSync(draft, earlier.mode);

    const install = (): void => {
      // Someone else may have made the file while this one was being built.
      checkOutput({ output, force }, inputs);
      fs.renameSync(draft, target);
    };
    if (isLielFile(target)) withLielLock(target, install);
    else install();
    firstNewFolder = undefined;
    if (process.platform !== "win32") sync(folder, "r");
  } catch (error) {
    throw (error as NodeJS.ErrnoException).syscall ? fileError("write", output, error) : error;
  } finally {
    if (workspace) removeScratch(workspace);
    if (firstNewFolder) removeEmptyFolders(dirname(resolve(output)), firstNewFolder);
  }
}

/** Refuses an output that may not be written, and describes the file that it would replace. */
export function checkOutput(
  { output, force }: Destination,
  inputs: readonly string[],
): fs.Stats | undefined {
  if (isPostgresUrl(output)) throw graphNeedsFile();
  if (output === "") throw invalid("The output's path is empty.");
  const earlier = fs.statSync(output, { throwIfNoEntry: false });
  if (!earlier) return undefined;
  if (!earlier.isFile()) throw invalid(`The output ${output} is not a regular file.`);
  if (inputs.some((input) => fs.existsSync(input) && fileKey(input) === fileKey(output))) {
    throw invalid(`The output ${output} is also an input. Name another file.`);
  }
  if (!force) throw invalid(`${output} exists. Pass --force to replace it.`);
  return earlier;
}

/** The same for every link to one file. */
function fileKey(path: string): string {
  const { dev, ino } = fs.statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

function sync(path: string, flags: string): void {
  const descriptor = fs.openSync(path, flags);
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function removeEmptyFolders(deepest: string, first: string): void {
  try {
    for (let folder = deepest; folder.startsWith(first); folder = dirname(folder)) {
      fs.rmdirSync(folder);
    }
  } catch {
    // Someone else has put a file there, so the folder stays.
  }
}
