// Lays out the persona, corrections and recalled memories for a prompt, within a budget.

import { checkOptions, optional } from "../options.js";
import type { StoredMemory } from "../store/records.js";
import { formatDay } from "../time.js";
import { afterWrites, type MemoryContext } from "./context.js";
import {
  ask,
  checkQuestion,
  DEFAULT_TOP_K,
  isBlank,
  type Question,
  RANK_OPTIONS,
  touchHits,
} from "./find.js";
import { LIMITS } from "./limits.js";
import { listMemories } from "./listing.js";
import { PERSONA_HEADING, personaLines, readPersona } from "./persona.js";
import { toMemory } from "./shape.js";
import { oneLine } from "./text.js";
import type { PromptContext } from "./types.js";
import { checkCount } from "./values.js";

const CONTEXT_OPTIONS = ["maxTokens", ...RANK_OPTIONS] as const;
const DEFAULT_MAX_TOKENS = 2000;

/** Bytes rather than characters, since scripts that take more bytes also take more tokens. */
const BYTES_PER_TOKEN = 4;
const TOKENS_PER_MEMORY = 50;
const CORRECTIONS = 5;

/** What the persona, and then the corrections, may take before the memories have had their turn. */
const OPENING_SHARE = 0.25;

interface Line {
  text: string;
  memory?: StoredMemory;
  taken?: boolean;
}

interface Section {
  heading: string;
  lines: Line[];
}

/** See `LociDB.context`. */
export function promptContext(
  context: MemoryContext,
  query: unknown,
  options: unknown,
): Promise<PromptContext> {
  const given = checkOptions(options, CONTEXT_OPTIONS, "context");
  const maxTokens = optional(given.maxTokens, "maxTokens", checkCount) ?? DEFAULT_MAX_TOKENS;
  const affordable = Math.max(Math.ceil(maxTokens / TOKENS_PER_MEMORY), DEFAULT_TOP_K);
  const topK = given.topK ?? Math.min(affordable, LIMITS.topK);
  const question = checkQuestion(context, query, { ...given, topK });

  return afterWrites(context, async () => {
    const [persona, corrections, found] = await Promise.all([
      readPersona(context, question.filter.scope),
      latestCorrections(context, question),
      relevantMemories(context, question),
    ]);
    // A correction that was also recalled has one line, among the corrections, and goes first.
    const rank = new Map(found.map((memory, index) => [memory.id, index]));
    const rankOf = (memory: StoredMemory): number => rank.get(memory.id) ?? found.length;
    corrections.sort((a, b) => rankOf(a) - rankOf(b));
    const others = found.filter((memory) => !corrections.some(({ id }) => id === memory.id));
    const sections: Section[] = [
      { heading: PERSONA_HEADING, lines: personaLines(persona).map((text) => ({ text })) },
      { heading: "## Corrections (always apply these):", lines: corrections.map(lineOf) },
      { heading: "## Relevant memories", lines: others.map(lineOf) },
    ];
    const lineFor = new Map(sections.flatMap(({ lines }) => lines.map((l) => [l.memory?.id, l])));
    const ranked = found.map((memory) => lineFor.get(memory.id) as Line);
    chooseLines(sections, ranked, maxTokens * BYTES_PER_TOKEN);

    const shown = sections.flatMap(({ lines }) => lines.filter((line) => line.taken));
    const memories = shown.flatMap((line) => line.memory ?? []);
    const recalled = isBlank(question) ? [] : memories.filter((memory) => rank.has(memory.id));
    const touched = new Map(touchHits(context, question, recalled).map((hit) => [hit.id, hit]));
    return {
      text: render(sections),
      memories: memories.map((memory) => toMemory(touched.get(memory.id) ?? memory)),
    };
  });
}

async function latestCorrections(
  context: MemoryContext,
  { filter }: Question,
): Promise<StoredMemory[]> {
  if (filter.type !== undefined && filter.type !== "correction") return [];
  return listMemories(context, {
    filter: { ...filter, type: "correction" },
    orderBy: "timestamp",
    descending: true,
    limit: CORRECTIONS,
  });
}

/** With nothing asked, as at the start of a conversation, the latest are the most relevant. */
async function relevantMemories(
  context: MemoryContext,
  question: Question,
): Promise<StoredMemory[]> {
  const { filter, topK: limit } = question;
  if (isBlank(question)) {
    return listMemories(context, { filter, orderBy: "occurredAt", descending: true, limit });
  }
  return (await ask(context, { ...question, touch: false })).map((hit) => hit.memory);
}

function lineOf(memory: StoredMemory): Line {
  const speaker = memory.author === null ? "" : `${memory.author}: `;
  return {
    text: oneLine(`- [${formatDay(memory.occurredAt)}] ${speaker}${memory.content}`),
    memory,
  };
}

/** Marks the lines that the budget allows. One that does not fit is skipped, never cut. */
function chooseLines(sections: Section[], ranked: Line[], budget: number): void {
  const sectionOf = new Map(sections.flatMap((section) => section.lines.map((l) => [l, section])));
  const opened = new Set<Section>();
  let used = 0;
  const take = (lines: Line[], ceiling: number): void => {
    for (const line of lines) {
      if (line.taken) continue;
      const section = sectionOf.get(line) as Section;
      const gap = opened.size > 0 ? "\n\n" : "";
      const heading = opened.has(section) ? "" : gap + section.heading;
      const cost = Buffer.byteLength(`${heading}\n${line.text}`);
      if (used + cost > ceiling) continue;
      used += cost;
      line.taken = true;
      opened.add(section);
    }
  };
  for (const { lines } of sections.slice(0, -1)) take(lines, used + budget * OPENING_SHARE);
  take(ranked, budget);
  for (const { lines } of sections) take(lines, budget);
}

function render(sections: Section[]): string {
  return sections
    .map(({ heading, lines }) => [heading, ...lines.filter((l) => l.taken).map((l) => l.text)])
    .filter((lines) => lines.length > 1)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}
