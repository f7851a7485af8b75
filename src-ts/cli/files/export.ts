import { createReadStream } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { ExportFormat, ExportOptions } from "../../formats/types.js";
import { removeScratch, scratchFolder } from "../../scratch.js";
import { withDatabase } from "../database.js";
import { UsageError } from "../failure.js";
import { type FilterFlags, filterOf } from "../filter-flags.js";
import { withCleanStop } from "../interrupt.js";
import type { GlobalOptions } from "../program.js";
import { multiline, oneLine, report } from "../terminal.js";

type Flags = GlobalOptions &
  FilterFlags &
  Pick<ExportOptions, "format" | "maxTokens"> & { output?: string; force?: boolean };

const DEFAULT_PATHS: Record<ExportFormat, string> = {
  native: "memory.loci.json",
  context_prompt: "memory.context.md",
  snapshot: "memory.snapshot.txt",
  // Not memory.jsonl, which is where the reference MCP memory server keeps its data.
  jsonl: "memory.loci.jsonl",
  csv: "memory.csv",
};

export async function exportFile(file: string | undefined, flags: Flags): Promise<void> {
  const options = { ...filterOf(flags), format: flags.format, maxTokens: flags.maxTokens };
  if (file !== undefined) {
    if (Object.values(options).some((value) => value !== undefined)) {
      throw new UsageError(
        '"loci export FILE" prints a graph, and takes no format or filter. For memories, name the database with --db and the output with -o.',
      );
    }
    const { exportGraph } = await import("../graph/transfer.js");
    return withCleanStop(() => exportGraph(file, flags));
  }
  const write = (path: string): Promise<string> =>
    withDatabase(flags, "read", (db) => db.export(path, options));
  if (flags.output === "-") return withCleanStop(() => toStandardOutput(write));
  // The API refuses an unknown format, whatever the path.
  const path = flags.output ?? DEFAULT_PATHS[flags.format ?? "native"] ?? DEFAULT_PATHS.native;
  await withCleanStop(() => write(path));
  report(flags, path, () => `Exported to ${oneLine(path)}`);
}

/** By way of a file, so that a failure prints no half of a document. */
async function toStandardOutput(write: (path: string) => Promise<string>): Promise<void> {
  const folder = scratchFolder(join(tmpdir(), "loci-export-"));
  try {
    const text = createReadStream(await write(join(folder, "export")), "utf8");
    const shown = process.stdout.isTTY ? text.map((chunk: string) => multiline(chunk)) : text;
    await pipeline(shown, process.stdout, { end: false }).catch((error) => {
      if (error.code !== "EPIPE") throw error;
    });
  } finally {
    removeScratch(folder);
  }
}
