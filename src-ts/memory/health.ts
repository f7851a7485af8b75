// How useful a store is likely to be, and what would make it more so.

import { checkBoolean, checkOptions, optional } from "../options.js";
import { DAY_MS } from "../time.js";
import { scanPairs } from "./conflicts/index.js";
import { afterWrites, type MemoryContext, selectScope } from "./context.js";
import type { JobOptions } from "./inputs.js";
import { checkJob, JOB_OPTIONS } from "./job.js";
import { readPersona } from "./persona.js";
import { roundHalfEven } from "./shape.js";
import type { HealthReport } from "./types.js";

type Dimensions = HealthReport["dimensions"];

/** In hundredths, so that the sum is exact. */
const WEIGHTS: Dimensions = {
  coverage: 25,
  freshness: 20,
  diversity: 20,
  connectivity: 15,
  persona: 20,
};

const RECENT_DAYS = 7;
const NEAR_COPY_COSINE = 0.95;

const QUESTIONS = {
  name: "What should I call you?",
  role: "What is your role?",
  expertise: "Which subjects do you know best?",
  communication_style: "Do you prefer brief answers or thorough ones?",
  preferences: "Which tools and methods do you like to work with?",
  context: "What are you working on at the moment?",
};

const FIRST_MEMORIES_QUESTION = "Are there any decisions or likings of yours that I should keep?";

interface Figures extends Readonly<HealthReport["stats"]> {
  typeCount: number;
  recentCount: number;
  meanAgeDays: number;
  nearCopyCount: number | null;
}

/** See `LociDB.health`. */
export async function health(context: MemoryContext, options: unknown): Promise<HealthReport> {
  const given = checkOptions(options, ["scope", "nearCopies", ...JOB_OPTIONS], "health");
  const scope = selectScope(context, given.scope);
  const job = checkJob(given);
  const nearCopies = optional(given.nearCopies, "nearCopies", checkBoolean) ?? true;
  const figures = await afterWrites(context, async () => ({
    ...(await measure(context, scope)),
    nearCopyCount: nearCopies ? await countNearCopies(context, scope, job) : null,
  }));

  const dimensions = score(figures);
  let total = 0;
  for (const name of Object.keys(WEIGHTS) as (keyof Dimensions)[]) {
    total += WEIGHTS[name] * dimensions[name];
  }
  const { nodeCount, edgeCount, entityCount, scopeCount, personaFields } = figures;
  return {
    overallScore: roundHalfEven(total / 100, 1),
    dimensions,
    ...advise(figures),
    stats: { nodeCount, edgeCount, entityCount, scopeCount, personaFields },
    nearCopyCount: figures.nearCopyCount,
  };
}

async function measure(
  context: MemoryContext,
  scope: string | undefined,
): Promise<Omit<Figures, "nearCopyCount">> {
  const { store } = context;
  const now = context.now();
  const [live, recent, persona] = await Promise.all([
    store.summarize({ filter: { scope }, facets: ["scope", "entity", "type"], countLinks: true }),
    store.summarize({ filter: { scope, occurredFrom: now - RECENT_DAYS * DAY_MS } }),
    readPersona(context, scope),
  ]);
  return {
    nodeCount: live.count,
    edgeCount: live.linkCount,
    entityCount: live.facets.entity?.length ?? 0,
    scopeCount: live.facets.scope?.length ?? 0,
    personaFields: persona.size,
    typeCount: live.facets.type?.length ?? 0,
    recentCount: recent.count,
    meanAgeDays: (now - live.meanOccurredAt) / DAY_MS,
  };
}

async function countNearCopies(
  context: MemoryContext,
  scope: string | undefined,
  job: JobOptions,
): Promise<number> {
  let count = 0;
  const query = { filter: { scope }, minSimilarity: NEAR_COPY_COSINE, neighbours: 1 };
  for await (const pairs of scanPairs(context, query, job)) {
    count += new Set(pairs.map((pair) => pair.laterId)).size;
  }
  return count;
}

/** The score of the first step whose threshold a figure reaches, or else `lowest`. */
function grade(figure: number, steps: [atLeast: number, score: number][], lowest = 0): number {
  return steps.find(([atLeast]) => figure >= atLeast)?.[1] ?? lowest;
}

// biome-ignore format: each scale reads best on one line
function score(figures: Figures): Dimensions {
  const { nodeCount, edgeCount, entityCount, meanAgeDays, personaFields } = figures;
  const persona = grade(personaFields, [[4, 100], [2, 60], [1, 30]]);
  if (nodeCount === 0) return { coverage: 0, freshness: 0, diversity: 0, connectivity: 0, persona };
  return {
    coverage: grade(nodeCount, [[100, 100], [20, 80], [5, 50]], 20),
    freshness: grade(-meanAgeDays, [[-3, 100], [-14, 75], [-60, 50]], 25),
    diversity: grade(entityCount, [[10, 100], [3, 70], [1, 40]], 20),
    connectivity: grade(edgeCount / nodeCount, [[2, 100], [1, 75], [0.5, 50]], edgeCount ? 30 : 0),
    persona,
  };
}

function advise(figures: Figures): Pick<HealthReport, "gaps" | "suggestions"> {
  const { nodeCount: count, meanAgeDays, nearCopyCount } = figures;
  const gaps: string[] = [];
  const suggestions: string[] = [];
  if (count === 0) {
    gaps.push("No memories are stored.");
    suggestions.push("Store a first memory with memorize.");
  } else if (count < 5) {
    gaps.push(`Only ${count} ${count === 1 ? "memory is" : "memories are"} stored.`);
    suggestions.push("Add more memories: recall has little to choose from.");
  }
  if (count > 0 && meanAgeDays > 60) {
    gaps.push(`The memories are ${Math.floor(meanAgeDays)} days old on average.`);
  }
  if (count > 5 && figures.recentCount * 10 < count) {
    suggestions.push("Add something recent: few memories are from the last week.");
  }
  if (count > 0 && figures.entityCount === 0) {
    gaps.push("No memory has a tag.");
    suggestions.push("Tag memories with the people, projects and tools that they are about.");
  }
  if (count > 0 && figures.typeCount === 1) {
    suggestions.push("All memories are of one type. Try fact, preference and correction.");
  }
  if (count > 3 && figures.edgeCount === 0) {
    gaps.push("No memories are linked.");
    suggestions.push("Use the same tags on related memories: a shared tag links them.");
  }
  if (figures.personaFields === 0) {
    gaps.push("No persona is set.");
    suggestions.push("Set a persona, starting with a name and a role.");
  }
  if (nearCopyCount !== null && nearCopyCount > 1 && nearCopyCount * 10 >= count) {
    suggestions.push(
      `${nearCopyCount} memories nearly repeat an earlier one. Give a repeated fact a key, or compress.`,
    );
  }
  return { gaps, suggestions };
}

/** See `LociDB.getOnboardingQuestions`. */
export async function getOnboardingQuestions(context: MemoryContext): Promise<string[]> {
  const [persona, live] = await afterWrites(context, () =>
    Promise.all([
      readPersona(context, context.scope),
      context.store.summarize({ filter: { scope: context.scope ?? undefined } }),
    ]),
  );
  const questions = Object.entries(QUESTIONS)
    .filter(([key]) => !persona.has(key))
    .map(([, question]) => question);
  return live.count < 3 ? [...questions, FIRST_MEMORIES_QUESTION] : questions;
}
