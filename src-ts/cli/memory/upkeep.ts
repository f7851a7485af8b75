import type { ScopeOption } from "../../memory/inputs.js";
import type { Conflict, HealthReport } from "../../memory/types.js";
import { withDatabase } from "../database.js";
import { withJob } from "../job.js";
import type { GlobalOptions } from "../program.js";
import { bar } from "../progress.js";
import { byteSize, colors, oneLine, plural, report } from "../terminal.js";
import { brief, fieldLines } from "./show.js";

type Flags = GlobalOptions & ScopeOption;

const SCOPES_SHOWN = 20;

export async function inspect(flags: GlobalOptions): Promise<void> {
  const [stats, info] = await withDatabase(flags, "read", (db) =>
    Promise.all([db.stats(), db.info()]),
  );
  const { location, sizeBytes, formatVersion, model, dimensions, kernel, reembedPending } = info;
  const moreScopes = stats.scopes.length - SCOPES_SHOWN;
  const facts = { location, sizeBytes, formatVersion, model, dimensions, kernel, reembedPending };
  report(flags, { ...stats, ...facts }, () =>
    fieldLines({
      Database: location,
      Size: `${byteSize(sizeBytes)}, format ${formatVersion}`,
      Memories: stats.nodeCount,
      Forgotten: stats.deletedCount,
      Links: stats.edgeCount,
      Scopes:
        stats.scopes.slice(0, SCOPES_SHOWN).join(", ") +
        (moreScopes > 0 ? ` and ${moreScopes} more` : ""),
      "Mean importance": stats.avgImportance.toFixed(4),
      Vectors:
        dimensions === null
          ? "none yet"
          : `${model ?? "the caller's own"}, ${dimensions} dimensions`,
      "SIMD kernel": kernel,
      Unfinished: reembedPending ? 'a reembed; run "loci reembed" again' : null,
    }),
  );
}

export async function health(flags: Flags): Promise<void> {
  const result = await withDatabase(flags, "read", (db) =>
    withJob("Comparing", (job) => db.health({ scope: flags.scope, ...job })),
  );
  report(flags, result, healthLines);
}

/** A health report for people. */
export function healthLines({
  overallScore,
  dimensions,
  gaps,
  suggestions,
  nearCopyCount,
}: HealthReport): string[] {
  const tint = (score: number) =>
    score >= 70 ? colors.green : score >= 40 ? colors.yellow : colors.red;
  const advice = [
    ...gaps.map((gap) => `${colors.yellow("⚠")} ${oneLine(gap)}`),
    ...suggestions.map((suggestion) => `${colors.cyan("→")} ${oneLine(suggestion)}`),
  ];
  return [
    colors.bold(`Overall Health: ${overallScore}/100`),
    ...Object.entries(dimensions).map(
      ([name, score]) => `  ${name.padEnd(13)} ${tint(score)(bar(score / 100, 10))} ${score}`,
    ),
    ...(nearCopyCount ? [`  ${"near-copies".padEnd(13)} ${nearCopyCount}`] : []),
    ...(advice.length > 0 ? ["", ...advice] : []),
  ];
}

export async function conflicts(flags: Flags & { threshold?: number }): Promise<void> {
  const criteria = { scope: flags.scope, similarityThreshold: flags.threshold };
  const found = await withDatabase(flags, "read", (db) =>
    withJob("Comparing", (job) => db.checkConflicts({ ...criteria, ...job })),
  );
  report(flags, found, () =>
    found.length === 0
      ? "No conflicts found."
      : [
          ...found.flatMap(conflictLines),
          `${plural(found.length, "conflict")}. Settle one with "loci correct" or "loci forget".`,
        ],
  );
}

function conflictLines({ nodeA, nodeB, similarity, reason }: Conflict): string[] {
  return [
    `${colors.bold(oneLine(reason))} ${colors.dim(`(similarity ${similarity.toFixed(3)})`)}`,
    `  newer ${brief(nodeA, 100)}`,
    `  older ${brief(nodeB, 100)}`,
    "",
  ];
}

export async function compress(flags: Flags & { olderThan: number }): Promise<void> {
  const options = { scope: flags.scope, olderThanDays: flags.olderThan };
  const count = await withDatabase(flags, "write", (db) =>
    withJob("Summarising", (job) => db.compress({ ...options, ...job })),
  );
  report(flags, count, () => `Made ${plural(count, "summary", "summaries")}.`);
}
