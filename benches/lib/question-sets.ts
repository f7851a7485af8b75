// Memories with questions whose evidence is known, and the measure of how much of it is found.

import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";

/** A memory to store. Evidence names it by its key. */
export interface Item {
  key: string;
  content: string;
  author?: string;
  thread?: string;
  occurredAt?: string;
}

export interface LabelledQuestion {
  question: string;
  category: string;
  evidence: string[];
}

/** What goes into one database, and what is asked of it. */
export interface QuestionSet {
  name: string;
  items: Item[];
  questions: LabelledQuestion[];
  /** When the questions are asked, if not now. */
  askedAt?: Date;
}

/** The share of a question's evidence that is among these keys. */
export function evidenceRecall({ evidence }: LabelledQuestion, keys: (string | null)[]): number {
  return evidence.filter((key) => keys.includes(key)).length / evidence.length;
}

/** The mean of some shares, as a percentage with one decimal. */
export function meanPercent(shares: number[]): string {
  return ((100 * shares.reduce((sum, share) => sum + share, 0)) / shares.length).toFixed(1);
}

/** The same set with only `Speaker: text` stored: no author, thread or date. */
export function asBareText(set: QuestionSet): QuestionSet {
  const items = set.items.map(({ key, author, content }) => ({
    key,
    content: author ? `${author}: ${content}` : content,
  }));
  return { ...set, items };
}

/** The model-written notes of a coding agent, which the tests also use. */
export function readAgentNotes(): QuestionSet {
  const read = <Row>(name: string): Row[] =>
    readFileSync(
      new URL(`../../__test__/fixtures/agent-notes/${name}.jsonl`, import.meta.url),
      "utf8",
    )
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  return {
    name: "agent-notes",
    items: read<Item>("notes"),
    questions: read<LabelledQuestion>("questions"),
    askedAt: new Date("2025-08-20T12:00:00Z"),
  };
}

interface Turn {
  speaker: string;
  dia_id: string;
  text: string;
  blip_caption?: string;
}

/** The combined file nests the sessions under `conversation`; a file of one has them at the top. */
interface Sample {
  sample_id?: string;
  conversation?: Record<string, unknown>;
  qa: { question: string; evidence?: string[]; category: number }[];
  [field: string]: unknown;
}

/** The fifth category has no answer to find. */
const CATEGORIES = [undefined, "multi-hop", "temporal", "open-domain", "single-hop"];

/** One set for each conversation of LoCoMo (Maharana et al., 2024), from a folder or a file. */
export function readLocomo(path: string): QuestionSet[] {
  const files = statSync(path).isDirectory()
    ? readdirSync(path)
        .filter((name) => name.endsWith(".json"))
        .sort()
        .map((name) => join(path, name))
    : [path];
  const sets = files.flatMap((file) => {
    const samples: Sample[] = [JSON.parse(readFileSync(file, "utf8"))].flat();
    if (!samples.every((sample) => Array.isArray(sample?.qa))) {
      throw new Error(`${file} is not LoCoMo: it has no "qa" list.`);
    }
    return samples.map((sample) => toSet(sample.sample_id ?? basename(file, ".json"), sample));
  });
  if (sets.length === 0) throw new Error(`${path} holds no conversation.`);
  return sets;
}

function toSet(name: string, sample: Sample): QuestionSet {
  const fields = sample.conversation ?? sample;
  const items = Object.keys(fields)
    .filter((field) => /^session_\d+$/.test(field))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .flatMap((thread) =>
      (fields[thread] as Turn[]).map((turn) => ({
        key: turn.dia_id,
        content: turn.text + (turn.blip_caption ? ` [photo: ${turn.blip_caption}]` : ""),
        author: turn.speaker,
        thread,
        occurredAt: toIsoTime(String(fields[`${thread}_date_time`])),
      })),
    );
  const keys = new Set(items.map(({ key }) => key));
  const questions = sample.qa.flatMap(({ question, evidence: entries = [], category: number }) => {
    const named = new Set(entries.flatMap((entry) => entry.match(/D\d+:\d+/g) ?? []));
    const evidence = [...named].filter((key) => keys.has(key));
    const category = CATEGORIES[number];
    return category && evidence.length > 0 ? { question, category, evidence } : [];
  });
  return { name, items, questions };
}

/** From `1:56 pm on 8 May, 2023`, taken as UTC. */
function toIsoTime(text: string): string {
  const [time, day] = text.split(" on ");
  return new Date(`${day} ${time} UTC`).toISOString();
}
