// Replaces old memories with summaries: days first, then weeks of days, then quarters of weeks.
//
// Every summary is written and embedded before anything is stored, and one write stores them all.

import { checkFunction, checkOptions, integerFrom, optional } from "../../options.js";
import type { AddMemory, Change } from "../../store/changes.js";
import type { MemoryFields } from "../../store/records.js";
import { DAY_MS, EARLIEST_TIME } from "../../time.js";
import {
  afterWrites,
  fetchMemories,
  inTurn,
  type MemoryContext,
  requireWritable,
  selectScope,
} from "../context.js";
import { despiteErasures } from "../erasure/retry.js";
import { derivedId, ID_DIGITS } from "../ids.js";
import type { JobOptions, Summarizer } from "../inputs.js";
import { embedDrafts } from "../items.js";
import { checkJob, JOB_OPTIONS, Pacer, throwIfAborted } from "../job.js";
import { listMemories } from "../listing.js";
import { toMemory } from "../shape.js";
import { checkContent, checkDays } from "../values.js";
import {
  DEFAULT_MAX_LENGTH,
  extractFrom,
  headingFor,
  inheritedFields,
  LEVELS,
  type Level,
  meanVector,
  SUMMARIZES,
  splitHeading,
} from "./summary.js";

const COMPRESS_OPTIONS = [
  "scope",
  "olderThanDays",
  "weeklyAfterDays",
  "knowledgeAfterDays",
  "maxLength",
  "summarize",
  ...JOB_OPTIONS,
] as const;

interface Settings extends JobOptions {
  scope: string | undefined;
  now: number;
  /** For each level, the time before which its members must have happened. */
  cutoffs: number[];
  maxLength: number;
  summarize: Summarizer | undefined;
}

/** A stored memory, or a summary of the level below that has no version yet. */
type Member = MemoryFields & { version?: number };

/** A summary and what it replaces. */
interface Group {
  level: Level;
  period: string;
  /** Newest first. */
  members: Member[];
  /** Its id and content are filled in last. */
  summary: AddMemory;
}

function checkSettings(context: MemoryContext, options: unknown): Settings {
  const given = checkOptions(options, COMPRESS_OPTIONS, "compress");
  const now = context.now();
  const days = optional(given.olderThanDays, "olderThanDays", checkDays) ?? 2;
  const ages = [
    days,
    optional(given.weeklyAfterDays, "weeklyAfterDays", checkDays) ?? 30,
    optional(given.knowledgeAfterDays, "knowledgeAfterDays", checkDays) ?? 90,
  ];
  return {
    ...checkJob(given),
    scope: selectScope(context, given.scope),
    now,
    cutoffs: ages.map((age) =>
      Math.max(Math.ceil(now - Math.max(age, days) * DAY_MS), EARLIEST_TIME),
    ),
    maxLength: optional(given.maxLength, "maxLength", integerFrom(20)) ?? DEFAULT_MAX_LENGTH,
    summarize: optional(given.summarize, "summarize", checkFunction<Summarizer>),
  };
}

/** See `LociDB.compress`. */
export async function compress(context: MemoryContext, options: unknown): Promise<number> {
  const settings = checkSettings(context, options);
  requireWritable(context);
  throwIfAborted(settings.signal);
  const groups = await afterWrites(context, () => plan(context, settings));
  if (groups.length === 0) return 0;

  const pacer = new Pacer();
  for (const [index, group] of groups.entries()) {
    throwIfAborted(settings.signal);
    await writeText(group, settings);
    settings.onProgress?.({ done: index + 1, total: groups.length });
    if (pacer.due) await pacer.pause();
  }
  const model = await addVectors(context, groups, settings);

  return inTurn(context, (commit) =>
    despiteErasures(async () => {
      const current = await stillCurrent(context, groups);
      throwIfAborted(settings.signal);
      if (current.length > 0) await commit(await changesFor(current), model);
      return current.length;
    }),
  );
}

/** The groups of every level, lowest first. */
async function plan(context: MemoryContext, { scope, now, cutoffs }: Settings): Promise<Group[]> {
  const groups: Group[][] = [];
  for (const [below, level] of LEVELS.entries()) {
    const cutoff = cutoffs[below] as number;
    const stored = await listMemories(context, {
      filter: { scope, summaryLevel: below, occurredBefore: cutoff },
      orderBy: "occurredAt",
      descending: true,
    });
    const planned = (groups[below - 1] ?? []).map((group) => group.summary.memory);
    const candidates: Member[] = [...planned, ...stored]
      .filter((memory) => memory.type !== "correction" && memory.occurredAt < cutoff)
      .sort((a, b) => b.occurredAt - a.occurredAt);
    groups.push(await groupByPeriod(candidates, level, now));
  }
  return groups.flat();
}

/** Groups of two or more, the earliest first. */
async function groupByPeriod(memories: Member[], level: Level, now: number): Promise<Group[]> {
  const pacer = new Pacer();
  const periods = new Map<string, { period: string; members: Member[] }>();
  for (const memory of memories) {
    const period = level.periodOf(memory.occurredAt);
    const key = `${period} ${memory.scope}`;
    const found = periods.get(key);
    if (found) found.members.push(memory);
    else periods.set(key, { period, members: [memory] });
    if (pacer.due) await pacer.pause();
  }
  const groups = [...periods.values()].filter(({ members }) => members.length > 1).reverse();
  return groups.map(({ period, members }) => {
    const memory: MemoryFields = {
      ...inheritedFields(members),
      id: "",
      content: "",
      scope: (members[0] as Member).scope,
      type: "memory",
      timestamp: now,
      author: null,
      thread: null,
      key: null,
      metadata: null,
      summaryLevel: level.level,
      accessCount: 0,
      lastAccessed: null,
      deletedAt: null,
    };
    return { level, period, members, summary: { op: "add", memory, vectors: [] } };
  });
}

async function writeText(group: Group, { summarize, maxLength }: Settings): Promise<void> {
  const { level, period, members } = group;
  const { memory } = group.summary;
  let body: string;
  if (summarize) {
    const texts = members.map((member) => splitHeading(member)[1]);
    const memories = members.map(toMemory);
    const request = { memories, scope: memory.scope, level: level.level, period, maxLength };
    body = checkContent(await summarize(texts, request), "The result of summarize");
  } else {
    body = await extractFrom(members, maxLength);
  }
  memory.content = checkContent(headingFor(level, period) + body, "A summary");
  // Two processes, or two copies that later sync, then make one summary of a group and not two.
  memory.id = derivedId([memory.content, ...members.map(({ id, version }) => `${id}${version}`)]);
}

async function addVectors(
  context: MemoryContext,
  groups: Group[],
  { signal }: Settings,
): Promise<string | null> {
  const { embedding } = context.handle;
  const summaries = groups.map((group) => group.summary);
  if (embedding.embedder) return embedDrafts(embedding, summaries, { signal });
  const unwritten = new Map<string, Float32Array[]>();
  for (const { members, summary } of groups) {
    summary.vectors = await meanVector(context, members, unwritten);
    unwritten.set(summary.memory.id, summary.vectors);
  }
  return embedding.callerModel;
}

/** Leaves for another time each group with a member that changed while summaries were written. */
async function stillCurrent(context: MemoryContext, groups: Group[]): Promise<Group[]> {
  const stored = groups.flatMap(({ members }) => members.filter((m) => m.version !== undefined));
  const ids = stored.map((member) => member.id);
  const present = await fetchMemories(context, ids);
  const usable = new Set(ids.filter((_, i) => present[i]?.version === stored[i]?.version));
  return groups.filter(({ members, summary }) => {
    const isCurrent = members.every((member) => usable.has(member.id));
    if (isCurrent) usable.add(summary.memory.id);
    return isCurrent;
  });
}

async function changesFor(groups: Group[]): Promise<Change[]> {
  const pacer = new Pacer();
  const changes: Change[] = [];
  for (const { members, summary } of groups) {
    const { id: sourceId, timestamp } = summary.memory;
    changes.push(summary);
    for (const { id: targetId } of members) {
      const id = linkId(sourceId, targetId);
      const link = { id, sourceId, targetId, relationship: SUMMARIZES, strength: 1, timestamp };
      // An update, since a `forget` would take the time of the write and not the summary's.
      changes.push({ op: "update", id: targetId, fields: { deletedAt: timestamp } });
      changes.push({ op: "link", link });
      if (pacer.due) await pacer.pause();
    }
  }
  return changes;
}

/** As unique as its ends, and the same wherever it is made. */
function linkId(summaryId: string, memberId: string): string {
  const mixed = BigInt(`0x${summaryId}`) ^ BigInt(`0x${memberId}`);
  return mixed.toString(16).padStart(ID_DIGITS, "0");
}
