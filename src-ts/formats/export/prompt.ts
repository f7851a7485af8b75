// The two exports that are meant to be pasted into a prompt, each within a budget of tokens.

import { byCodePoint } from "../../graph/text-order.js";
import { roundHalfEven } from "../../memory/shape.js";
import { firstOf, lengthOf, oneLine } from "../../memory/text.js";
import { invalid } from "../../options.js";
import type { StoredLink, StoredMemory } from "../../store/records.js";
import { DAY_MS, formatDay, formatSecond } from "../../time.js";
import { CONTEXT_TITLE, escapeLines, SECTIONS, SNAPSHOT_TITLE } from "../text-layout.js";
import { byImportance, linksOf, memoriesOf, type Selection } from "./selection.js";

const KEY_IMPORTANCE = 0.7;
const RECENT_DAYS = 30;
const MOST = { decisions: 15, recent: 15, links: 20, labelLength: 30 };
/** Tokens kept for a file's frame, and charged to each memory beside its text. */
const SNAPSHOT_COSTS = { frame: 50, line: 2 };
const CONTEXT_COSTS = { frame: 300, line: 10 };

function tokens(text: string): number {
  return Math.floor(lengthOf(text) / 4);
}

/** The best memories that fit `budget` together, summaries first. One that does not is passed over. */
async function choose(
  selection: Selection,
  budget: number,
  cost: (memory: StoredMemory) => number,
): Promise<StoredMemory[]> {
  const candidates: StoredMemory[] = [];
  for await (const memory of memoriesOf(selection)) {
    if (cost(memory) <= budget) candidates.push({ ...memory, metadata: null });
  }
  candidates.sort((a, b) => b.summaryLevel - a.summaryLevel || byImportance(a, b));
  let left = budget;
  return candidates.filter((memory) => {
    const fits = cost(memory) <= left;
    if (fits) left -= cost(memory);
    return fits;
  });
}

/** Drops the lowest-ranked memories until the whole file, repeats and all, is within the budget. */
function withinBudget(
  chosen: StoredMemory[],
  maxTokens: number,
  render: (memories: StoredMemory[]) => string,
): string {
  const least = tokens(render([]));
  if (least > maxTokens)
    throw invalid(`maxTokens must be at least ${least}, which the heading takes.`);
  let [fitting, tooMany] = [0, chosen.length + 1];
  for (let count = chosen.length; tooMany - fitting > 1; count = (fitting + tooMany) >> 1) {
    if (tokens(render(chosen.slice(0, count))) <= maxTokens) fitting = count;
    else tooMany = count;
  }
  return render(chosen.slice(0, fitting));
}

/** A heading and one bullet for each memory. */
export async function* snapshotDocument(
  selection: Selection,
  maxTokens: number,
): AsyncGenerator<string> {
  const line = ({ content }: StoredMemory): string => `• ${escapeLines(content)}`;
  const cost = (memory: StoredMemory): number => tokens(line(memory)) + SNAPSHOT_COSTS.line;
  const chosen = await choose(selection, maxTokens - SNAPSHOT_COSTS.frame, cost);
  yield withinBudget(chosen, maxTokens, (memories) =>
    [`${SNAPSHOT_TITLE} ${memories.length} memories`, ...memories.map(line), ""].join("\n"),
  );
}

/** Markdown, in sections by scope, importance and age. */
export async function* contextDocument(
  selection: Selection,
  maxTokens: number,
): AsyncGenerator<string> {
  const { now } = selection;
  const cost = (memory: StoredMemory): number => {
    // One that would overflow the file by its own repeats must not push all the others out.
    const overflows =
      tokens(memory.content) * 3 > maxTokens - CONTEXT_COSTS.frame &&
      tokens(renderContext([memory], [], now)) > maxTokens;
    return overflows ? Number.POSITIVE_INFINITY : tokens(memory.content) + CONTEXT_COSTS.line;
  };
  const chosen = await choose(selection, maxTokens - CONTEXT_COSTS.frame, cost);
  const ids = new Set(chosen.map(({ id }) => id));
  const links: StoredLink[] = [];
  for await (const link of linksOf(selection)) {
    if (ids.has(link.sourceId) && ids.has(link.targetId)) links.push(link);
  }
  yield withinBudget(chosen, maxTokens, (memories) => renderContext(memories, links, now));
}

function renderContext(ranked: StoredMemory[], links: StoredLink[], now: number): string {
  const item = ({ content }: StoredMemory, label = ""): string =>
    `- ${label}${escapeLines(content)}`;
  const byScope = ranked.toSorted((a, b) => byCodePoint(a.scope, b.scope));
  const within = (pattern: RegExp): StoredMemory[] =>
    byScope.filter(({ scope }) => pattern.test(scope));
  const projects = within(/^project:/).flatMap((memory, index, all) => {
    if (all[index - 1]?.scope === memory.scope) return [item(memory)];
    const heading = `### ${oneLine(memory.scope.slice("project:".length))}`;
    return [...(index > 0 ? [""] : []), heading, item(memory)];
  });
  const decisions = ranked
    .filter(({ importance }) => importance >= KEY_IMPORTANCE)
    .sort((a, b) => b.importance - a.importance)
    .slice(0, MOST.decisions)
    .map((memory) => item(memory, `[${roundHalfEven(memory.importance, 2).toFixed(2)}] `));
  const recent = ranked
    .filter(({ occurredAt }) => now - occurredAt <= RECENT_DAYS * DAY_MS)
    .slice(0, MOST.recent)
    .map((memory) => item(memory, `[${formatDay(memory.occurredAt)}] `));
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [title, ...lines, ""] : [];
  return [
    CONTEXT_TITLE,
    `*Exported from LociDB on ${formatSecond(now).slice(0, -3)} UTC | ${ranked.length} memories distilled*`,
    "",
    ...section(
      SECTIONS.identity,
      within(/^user:/).map((memory) => item(memory)),
    ),
    ...section(SECTIONS.projects, projects),
    ...section(SECTIONS.decisions, decisions),
    ...section(SECTIONS.recent, recent),
    ...section(
      SECTIONS.general,
      within(/^(?!user:|project:)/).map((memory) => item(memory)),
    ),
    ...section(SECTIONS.graph, highlights(ranked, links)),
    "---",
    "*Paste this into a system prompt to give a model this memory.*",
    "*It is a selection: restore from a native export (.loci.json).*",
    "",
  ].join("\n");
}

function highlights(memories: StoredMemory[], links: StoredLink[]): string[] {
  const byId = new Map(memories.map((memory) => [memory.id, memory]));
  const label = ({ entities, content }: StoredMemory): string =>
    oneLine(entities[0] ?? firstOf(content, MOST.labelLength));
  const lines = new Map<string, string>();
  for (const { sourceId, targetId, relationship } of links) {
    const [source, target] = [byId.get(sourceId), byId.get(targetId)];
    if (!source || !target) continue;
    lines.set(
      sourceId + targetId + relationship,
      `- **${label(source)}** —[${oneLine(relationship)}]→ **${label(target)}**`,
    );
    if (lines.size === MOST.links) break;
  }
  return [...lines.values()];
}
