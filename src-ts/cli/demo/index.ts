// `loci demo`. It writes no file, whatever `--db` says.

import { formatDay } from "../../time.js";
import { chooseEmbedder } from "../embedder.js";
import { healthLines } from "../memory/upkeep.js";
import type { GlobalOptions } from "../program.js";
import { colors, oneLine, report } from "../terminal.js";
import { type Suggestion, suggest } from "./suggestion.js";
import { type Answer, type Tour, takeTour } from "./tour.js";
import type { Walk } from "./walk.js";

/** `loci demo`. */
export async function demo(flags: GlobalOptions): Promise<void> {
  const tour = await takeTour(await chooseEmbedder(flags));
  report(flags, { ...tour, suggestion: await suggest(tour.walk, process.env) }, tell);
}

function tell(tour: Tour & { suggestion: Suggestion }): string[] {
  const steps: [title: string, lines: string[]][] = [
    ["Remember", tour.remembered.map((memory) => `${colors.green("+")} ${memory.content}`)],
    ["Recall by meaning", tour.recalled.flatMap(answerLines)],
    [
      "Take a correction",
      [`${colors.green("+")} ${tour.correction.content}`, ...answerLines(tour.corrected)],
    ],
    [`Travel back to ${formatDay(tour.past.asOf.getTime())}`, answerLines(tour.past)],
    ["Walk the graph to a suggestion", walkLines(tour.walk, tour.suggestion)],
    ["Check its health", healthLines(tour.health)],
  ];
  // In a checkout there is no `loci` on the path.
  const { npm_package_name: project, npm_lifecycle_event: script } = process.env;
  const loci = project === "locidb" && script === "start" ? "npm start --" : "loci";
  return [
    colors.bold("LociDB: the memory of an AI agent in one file"),
    ...steps.flatMap(([title, lines], index) => [
      "",
      colors.bold(`${index + 1}. ${title}`),
      ...lines.map((line) => line && `   ${line}`),
    ]),
    "",
    "Nothing was written to disk. To start a memory of your own:",
    `   ${colors.cyan(`${loci} memorize "We release on Thursdays"`)}`,
    `   ${colors.cyan(`${loci} recall "when do we ship?"`)}`,
    `   ${colors.cyan(`${loci} mcp --print-config claude-code`)}`,
  ];
}

function answerLines({ question, hit }: Answer): string[] {
  const similarity = colors.dim(`(similarity ${hit.similarity.toFixed(2)})`);
  return [`${colors.cyan("?")} ${question}`, `  ${hit.memory.content} ${similarity}`];
}

function walkLines(walk: Walk, { text, source }: Suggestion): string[] {
  return [
    `"${walk.remark}"`,
    ...walk.edges.map((edge) => `${colors.green("+")} ${edge}`),
    ...walk.routes.map(({ from, topics }) => `From ${from}: ${topics.join(", ")}`),
    `Reached both ways: ${walk.overlap.join(", ")}`,
    `${colors.cyan("→")} Start with ${walk.ranked[0]}. To explore: ${oneLine(text, 200)}`,
    colors.dim(`  (from ${oneLine(source, 200)})`),
    `For a prompt: ${walk.context.join(" ")}`,
  ];
}
