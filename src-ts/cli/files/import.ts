import { existsSync } from "node:fs";
import type {
  ImportInput,
  ImportOptions,
  ImportPreview,
  ImportReport,
} from "../../formats/types.js";
import { isMissingFile, withDatabase } from "../database.js";
import { UsageError } from "../failure.js";
import { withCleanStop, withInterrupt } from "../interrupt.js";
import type { GlobalOptions } from "../program.js";
import { withProgress } from "../progress.js";
import { colors, oneLine, plural, report, warn } from "../terminal.js";

type Flags = GlobalOptions &
  Omit<ImportOptions, "map"> & { map?: [string, string][]; output?: string; force?: boolean };

export async function importFiles(paths: string[], flags: Flags): Promise<void> {
  if (flags.output !== undefined) return importGraphFile(paths, { ...flags, output: flags.output });
  const inputs = inputsOf(paths);
  const { mode, format, scope, encoding, dateOrder, skipInvalid, dryRun } = flags;
  const options = {
    mode,
    format,
    scope,
    encoding,
    dateOrder,
    skipInvalid,
    dryRun,
    map: Object.fromEntries(flags.map ?? []),
  };
  // A dry run creates nothing: a missing database is as good as an empty one.
  const db = dryRun && isMissingFile(flags.db) ? ":memory:" : flags.db;
  const result = await withDatabase({ ...flags, db }, dryRun ? "read" : "create", (database) =>
    withInterrupt((signal) =>
      withProgress((progress) =>
        database.importFrom(inputs, {
          ...options,
          signal,
          onProgress: ({ done, total, checked }) =>
            total === null ? progress("Checking")(checked) : progress("Importing")(done, total),
        }),
      ),
    ),
  );
  for (const warning of result.warnings ?? []) warn(warning);
  report(flags, result, () => [
    ...(result.files ?? []).flatMap(previewLines),
    summary(result, flags),
  ]);
}

async function importGraphFile(paths: string[], flags: Flags & { output: string }): Promise<void> {
  const [source, another] = paths;
  if (source === undefined || another !== undefined || flags.dryRun || flags.scope || flags.map) {
    throw new UsageError(
      "-o makes a graph file from one graph export. To import memories, name their database with --db.",
    );
  }
  const { importGraph } = await import("../graph/transfer.js");
  return withCleanStop(() => importGraph(source, flags));
}

function inputsOf(paths: string[]): ImportInput[] {
  if (paths.length === 0 && process.stdin.isTTY)
    throw new UsageError("Name a file or a folder to import, or pipe one in.");
  // Checked here, so that a mistyped path does not leave a new database behind.
  const missing = paths.find((path) => path !== "-" && !existsSync(path));
  if (missing !== undefined)
    throw new UsageError(`Cannot read ${missing}: there is no such file or folder.`);
  return (paths.length > 0 ? [...new Set(paths)] : ["-"]).map((path) =>
    path === "-" ? process.stdin : path,
  );
}

function summary(result: ImportReport, { dryRun }: Flags): string {
  const { format, added, unchanged, skipped, importedNodes = 0, importedEdges = 0 } = result;
  const what =
    format === "graph"
      ? `${plural(importedNodes, "node")} and ${plural(importedEdges, "edge")}`
      : plural(added, "memory", "memories") +
        (importedEdges > 0 ? ` and ${plural(importedEdges, "link")}` : "");
  const how = result.mode ? `${format}, ${result.mode}` : format;
  return `${dryRun ? "Would import" : "Imported"} ${what} (${how}): ${unchanged} unchanged, ${skipped} skipped.`;
}

function previewLines({ source, format, encoding, mapping, records }: ImportPreview): string[] {
  const columns = Object.entries(mapping ?? {}).map(([field, column]) => `${field} ← ${column}`);
  return [
    `${colors.bold(oneLine(source))}: ${format}${encoding ? `, ${encoding}` : ""}`,
    ...(columns.length > 0 ? [`  columns: ${oneLine(columns.join(", "))}`] : []),
    ...records.flatMap(({ content, scope, entities, author, occurredAt, metadata }) => {
      const facts = [
        `scope=${scope}`,
        entities.length > 0 && `entities=[${entities.join(", ")}]`,
        author && `author=${author}`,
        `occurredAt=${occurredAt.toISOString()}`,
        metadata && `metadata=${JSON.stringify(metadata)}`,
      ];
      return [
        `  - ${oneLine(content, 100)}`,
        `    ${colors.dim(oneLine(facts.filter(Boolean).join(" "), 200))}`,
      ];
    }),
    "",
  ];
}
