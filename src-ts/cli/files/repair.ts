import { existsSync } from "node:fs";
import { type RepairReport, repairFile } from "../../index.js";
import { UsageError } from "../failure.js";
import { toCompletion } from "../interrupt.js";
import type { GlobalOptions } from "../program.js";
import { oneLine, plural, report } from "../terminal.js";

/** How many ids a person is shown; `--json` has all. */
const MOST_LISTED = 100;

export async function repair(
  file: string,
  flags: GlobalOptions & { output: string; force?: boolean },
): Promise<void> {
  if (existsSync(flags.output) && !flags.force) {
    throw new UsageError(`${flags.output} exists. Add --force to replace it.`);
  }
  const result = await toCompletion(() => repairFile(file, flags.output));
  report(flags, result, () => {
    const losses = describeLosses(result);
    const [memories, nodes] = [result.memoriesSaved, result.nodesSaved - result.memoriesSaved];
    return [
      `Saved ${plural(memories, "memory", "memories")}, ${plural(nodes, "other node")} and ${plural(result.edgesSaved, "edge")} to ${oneLine(flags.output)}`,
      ...(result.damagedPages.length > 0 ? [`Damaged pages: ${listed(result.damagedPages)}`] : []),
      ...(losses.length > 0 ? losses : ["Nothing was lost."]),
    ];
  });
}

function describeLosses(result: RepairReport): string[] {
  const { nodesLost, nodesUnknown, edgesLost, vectorsLost, settingsLost } = result;
  return [
    nodesLost.length > 0 && `Lost ${plural(nodesLost.length, "node")}: ${listed(nodesLost)}`,
    nodesUnknown > 0 && `Lost up to ${plural(nodesUnknown, "more node")}, whose ids are gone too.`,
    edgesLost > 0 && `Lost up to ${plural(edgesLost, "edge")}.`,
    vectorsLost.length > 0 &&
      `Lost the vectors of ${plural(vectorsLost.length, "memory", "memories")}. "loci reembed" makes them again.`,
    settingsLost && "Lost the model's name and the list of property indexes.",
  ].filter((line) => line !== false);
}

function listed(items: readonly (string | number)[]): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}
