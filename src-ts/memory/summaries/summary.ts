// What a summary is: its heading, its fields, and its links to the memories it was made from.

import { byCodePoint } from "../../graph/text-order.js";
import { inPages } from "../../store/paging.js";
import type { MemoryFields } from "../../store/records.js";
import { DAY_MS, formatDay } from "../../time.js";
import { fetchMemories, type MemoryContext } from "../context.js";
import { LIMITS } from "../limits.js";
import { roundHalfEven } from "../shape.js";
import { extract } from "./extract.js";

/** The link from a summary to each of its members. Erasure follows it. */
export const SUMMARIZES = "summarizes";

export const DEFAULT_MAX_LENGTH = 1000;

/** One level of summary, made from the level below. */
export interface Level {
  level: number;
  title: string;
  /** Names the period that a time falls in. */
  periodOf(time: number): string;
}

export const LEVELS: readonly Level[] = [
  { level: 1, title: "Daily", periodOf: formatDay },
  {
    level: 2,
    title: "Weekly",
    periodOf: (time) => formatDay(time - ((new Date(time).getUTCDay() + 6) % 7) * DAY_MS),
  },
  {
    level: 3,
    title: "Knowledge",
    periodOf: (time) => {
      const date = new Date(time);
      return `${date.getUTCFullYear()}-Q${Math.floor(date.getUTCMonth() / 3) + 1}`;
    },
  },
];

/** The start of a summary's content. */
export function headingFor({ title }: Level, period: string): string {
  return `[${title} summary ${period}] `;
}

/** A memory's content in two: its heading, if it is a summary, and the rest. */
export function splitHeading({ content, summaryLevel }: MemoryFields): [string, string] {
  const heading = summaryLevel > 0 ? (/^\[\w+ summary [^\]]+\] /.exec(content)?.[0] ?? "") : "";
  return [heading, content.slice(heading.length)];
}

/** The members' most representative sentences. */
export function extractFrom(members: readonly MemoryFields[], maxLength: number): Promise<string> {
  const passages = members.map((member) => ({
    text: splitHeading(member)[1],
    importance: member.importance,
  }));
  return extract(passages, maxLength);
}

/** The fields that a summary takes from its members, which are newest first. */
export function inheritedFields(
  members: readonly MemoryFields[],
): Pick<MemoryFields, "entities" | "importance" | "occurredAt"> {
  const uses = new Map<string, number>();
  let importance = 0;
  for (const member of members) {
    importance += member.importance / members.length;
    for (const tag of member.entities) uses.set(tag, (uses.get(tag) ?? 0) + 1);
  }
  const commonest = [...uses].sort((a, b) => b[1] - a[1]).slice(0, LIMITS.tags);
  return {
    entities: commonest.map(([tag]) => tag).sort(byCodePoint),
    // Rounded, or 0.7 and 0.1 would make 0.7999… and fail a filter of 0.8.
    importance: Math.min(roundHalfEven(importance + 0.1, 10), 1),
    occurredAt: members[0]?.occurredAt ?? 0,
  };
}

/**
 * The mean direction of the members' vectors, which finds a summary without a model. `unwritten`
 * has the vectors of members that the store does not hold yet.
 */
export async function meanVector(
  context: MemoryContext,
  members: readonly MemoryFields[],
  unwritten: ReadonlyMap<string, Float32Array[]>,
): Promise<Float32Array[]> {
  let sum: Float64Array | undefined;
  for (const ids of inPages(members.map((member) => member.id))) {
    const stored = await fetchMemories(context, ids, true);
    for (const [index, id] of ids.entries()) {
      for (const vector of unwritten.get(id) ?? stored[index]?.vectors ?? []) {
        sum ??= new Float64Array(vector.length);
        addDirection(sum, vector);
      }
    }
  }
  if (!sum) return [];
  const length = lengthOfVector(sum) || 1;
  return [Float32Array.from(sum, (value) => value / length)];
}

function addDirection(sum: Float64Array, vector: Float32Array): void {
  const length = lengthOfVector(vector) || 1;
  for (let i = 0; i < sum.length; i++) sum[i] = (sum[i] as number) + (vector[i] ?? 0) / length;
}

function lengthOfVector(vector: Float32Array | Float64Array): number {
  let squares = 0;
  for (let i = 0; i < vector.length; i++) squares += (vector[i] as number) ** 2;
  return Math.sqrt(squares);
}
