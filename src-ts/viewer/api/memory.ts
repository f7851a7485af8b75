// The calls about one memory, and the figures about all of them.

import { type CountField, type LociDB, LociError } from "../../index.js";
import { checkBoolean, checkString, optional } from "../../options.js";
import type { Reads } from "../protocol.js";
import { requireDatabase, type Subject } from "../subject.js";
import { clip, memoryCard, memoryRecord } from "./cards.js";
import { filterOf, type Handlers, type Input, offsetOf, pageOf, textOf } from "./handler.js";

type Read = Handlers<Reads>;

const FACET_VALUES = 50;
const TRACES_SHOWN = 5;

/** A key that is rewritten often has a long chain. This many versions show on either side. */
const HISTORY_REACH = 10;

/** The database, confined to the input's scope if it names one. */
export function inScope(subject: Subject, input: Input): LociDB {
  const scope = textOf(input, "scope");
  return scope === undefined ? requireDatabase(subject) : requireDatabase(subject).scoped(scope);
}

/** See `Reads.memory`. The start of an id will do, as on the command line. */
export const memory: Read["memory"] = async (subject, input) => {
  const db = requireDatabase(subject);
  const id = await db.resolveId(checkString(input.id, "id"));
  const chain = await db.history(id);
  const place = chain.findIndex((version) => version.id === id);
  const found = chain[place];
  if (!found) throw new LociError("MEMORY_NOT_FOUND", "This memory has just been erased.");
  const near = chain.slice(Math.max(place - HISTORY_REACH, 0), place + HISTORY_REACH + 1);
  return { memory: memoryRecord(found), history: near.map(memoryCard), versions: chain.length };
};

/** See `Reads.traces`. */
export const traces: Read["traces"] = async (subject, input) =>
  pageOf(
    await requireDatabase(subject).tracesUsing(checkString(input.id, "id")),
    offsetOf(input),
    ({ id, timestamp, query, response, memoryIds }) => ({
      id,
      timestamp: timestamp.toISOString(),
      query: clip(query),
      response: clip(response),
      memoryCount: memoryIds.length,
    }),
    TRACES_SHOWN,
  );

/** See `Reads.facet`: the commonest values that contain the text. */
export const facet: Read["facet"] = async (subject, input) => {
  const field = checkString(input.field, "field") as CountField;
  const text = textOf(input, "text")?.toLowerCase() ?? "";
  const { by } = await requireDatabase(subject).count({ by: [field] });
  const matches = (by[field] ?? []).filter(({ value }) => value.toLowerCase().includes(text));
  // What was typed in full must be on offer, however rare it is.
  const exact = ({ value }: { value: string }): number => Number(value.toLowerCase() === text);
  return matches.sort((a, b) => exact(b) - exact(a)).slice(0, FACET_VALUES);
};

/** See `Reads.days`. */
export const days: Read["days"] = async (subject, input) => {
  const includeDeleted = optional(input.includeDeleted, "includeDeleted", checkBoolean);
  const options = { ...filterOf(input), includeDeleted, bucketDays: 1 };
  const { buckets } = await requireDatabase(subject).count(options);
  return buckets.map(({ start, count }) => [start.getTime(), count]);
};

/** See `Reads.health`. Counting near-copies would cost a search for each memory. */
export const health: Read["health"] = (subject, input) =>
  inScope(subject, input).health({ nearCopies: false });

/** See `Reads.persona`. */
export const persona: Read["persona"] = async (subject, input) => {
  const [db, view] = [requireDatabase(subject), inScope(subject, input)];
  const [values, shared, prompt, questions] = await Promise.all([
    view.getPersona(),
    view === db ? {} : db.getPersona(),
    view.getPersonaPrompt(),
    view.getOnboardingQuestions(),
  ]);
  const inherited = new Map(Object.entries(shared));
  const fields = Object.entries(values).map(([key, value]) => {
    return { key, value, inherited: inherited.get(key) === value };
  });
  return { fields, prompt, questions };
};
