// The demo's calls. What it says is fixed; everything that it shows is what the calls returned.

import type { Embedder } from "../../embed/embedder.js";
import type { MemorizeItem } from "../../memory/inputs.js";
import { LociDB } from "../../memory/locidb.js";
import type { HealthReport, Memory, RecallHit } from "../../memory/types.js";
import { DAY_MS } from "../../time.js";
import { type Walk, walkGraph } from "./walk.js";

const DAYS_AGO = 6;

const NOTES: MemorizeItem[] = [
  { content: "We deploy on AWS, in the us-east-1 region", entities: ["atlas", "cloud"] },
  { content: "Ada is allergic to peanuts", entities: ["ada", "health"], type: "fact" },
  { content: "Ada prefers short answers, code first", entities: ["ada"], type: "preference" },
  { content: "Atlas keeps its orders in PostgreSQL", entities: ["atlas", "database"] },
  { content: "Releases go out every Thursday morning", entities: ["atlas", "process"] },
];
const PERSONA = { name: "Ada", role: "backend engineer" };
const FOOD_QUESTION = "which food makes her ill?";
const CLOUD_QUESTION = "which cloud hosts our servers?";
const CORRECTION = "We deploy on Google Cloud, in the us-central1 region";

/** A question and its best hit. */
export interface Answer {
  question: string;
  hit: RecallHit;
}

/** What the tour saw. */
export interface Tour {
  remembered: Memory[];
  recalled: Answer[];
  correction: Memory;
  corrected: Answer;
  past: Answer & { asOf: Date };
  walk: Walk;
  health: HealthReport;
}

/** Lives through a few days of a database in memory, on a clock of its own. */
export async function takeTour(embedder: Embedder | null | undefined): Promise<Tour> {
  let daysAgo = DAYS_AGO;
  const clock = (): Date => new Date(Date.now() - daysAgo * DAY_MS);
  const db = await LociDB.open(":memory:", { embedder, clock });
  const ask = async (question: string, asOf?: Date): Promise<Answer> => {
    const [hit] = await db.recall(question, { topK: 1, asOf });
    if (!hit) throw new Error(`Nothing answers "${question}". Run the demo with an embedder.`);
    return { question, hit };
  };
  try {
    const remembered = await Promise.all(
      NOTES.map(({ content, ...options }) => db.memorize(content, options)),
    );
    await db.updatePersona(PERSONA);

    daysAgo = DAYS_AGO / 2;
    const asOf = clock();
    const food = await ask(FOOD_QUESTION);
    const cloud = await ask(CLOUD_QUESTION);

    daysAgo = 0;
    return {
      remembered,
      recalled: [food, cloud],
      correction: await db.correct(cloud.hit.memory.id, CORRECTION),
      corrected: await ask(CLOUD_QUESTION),
      past: { ...(await ask(CLOUD_QUESTION, asOf)), asOf },
      walk: walkGraph(db.graph),
      health: await db.health(),
    };
  } finally {
    await db.close();
  }
}
