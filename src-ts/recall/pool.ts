// The candidates for one question, with the measures that several signals share.

import type { CandidateLookup, CandidateRows, CandidateSet } from "../store/candidates.js";
import type { Question } from "./question/index.js";

/** How far along its thread a memory's neighbours are looked for. */
export const REACH = 4;
const WINDOW = 2 * REACH + 1;

/** BM25's k1 and b. Memories are short, so repeats and length say less than in documents. */
const SATURATION = 0.6;
const LENGTH_EFFECT = 0.3;
/** Past this many times the mean length, a match is discounted no further. */
const MAX_RELATIVE_LENGTH = 4;

/** A few cosines give a poor idea of their spread, so it is mixed with a usual one. */
const USUAL_DEVIATION = 0.1;
const USUAL_DEVIATION_WEIGHT = 4;

/** A store of the first size is not crowded at all, and one of the second fully. */
const SMALL_STORE = 1000;
const LARGE_STORE = 100_000;

/** What the signals read. A candidate is known by its row. */
export class Pool {
  readonly rows: CandidateRows;
  /** The texts fetched so far, by row. Signals that read text guess without it. */
  readonly texts = new Map<number, string>();
  /** For each term, its rarity, scaled so that the squares sum to 1. An author's name has none. */
  readonly rarity: number[];
  /** For each row, how many deviations its cosine is above the store's mean; and the most of any. */
  readonly standard: Float64Array;
  readonly bestStandard: number = 0;
  /** From 0 to 1, how many memories the vectors have to tell apart. */
  readonly crowding: number;
  /** For each row, how far its cosine stands out: near 0 far below the mean, and rising ever slower. */
  readonly closeness: Float64Array;
  /** For each thread, the highest closeness among its candidates. */
  readonly threadCloseness: Float64Array;
  readonly #window: Int32Array;
  readonly #threads: Int32Array;
  readonly #matches: Float64Array;
  readonly #allTerms: number[];
  readonly #threadTerms: number[][];

  constructor(
    readonly question: Question,
    /** The first ranks, and the last is of the question as it was asked. They are often one. */
    readonly vectors: Float32Array[],
    readonly set: CandidateSet,
    readonly lookup: CandidateLookup,
    /** What ages are measured from. */
    readonly now: number,
    /** How many tags were asked for. */
    readonly entityCount: number,
  ) {
    this.rows = set.rows;
    this.rarity = rarities(question, set);
    this.standard = standardise(set, vectors.length);
    this.closeness = new Float64Array(set.rows.count);
    for (let row = 0; vectors.length > 0 && row < set.rows.count; row++) {
      const standard = this.standard[row] as number;
      this.bestStandard = Math.max(this.bestStandard, standard);
      this.closeness[row] = closenessOf(standard);
    }
    const crowding = Math.log(set.total / SMALL_STORE) / Math.log(LARGE_STORE / SMALL_STORE);
    this.crowding = vectors.length === 0 ? 0 : Math.max(0, Math.min(crowding, 1));
    this.threadCloseness = new Float64Array(set.threads.size.length);
    this.#threads = new Int32Array(set.rows.count).fill(-1);
    for (let row = 0; row < set.rows.count; row++) {
      const thread = set.rows.thread[row] as number;
      if (thread < 0 || set.threads.size[thread] === 1) continue;
      this.#threads[row] = thread;
      this.threadCloseness[thread] = Math.max(
        this.threadCloseness[thread] as number,
        this.closeness[row] as number,
      );
    }
    const terms = question.terms.map((_, term) => term);
    this.#allTerms = terms;
    this.#threadTerms = [];
    for (let thread = 0; thread < set.threads.size.length; thread++) {
      const start = thread * terms.length;
      const held: number[] = [];
      for (const term of terms) if (set.threads.termHolders[start + term] !== 0) held.push(term);
      this.#threadTerms.push(held);
    }
    this.#matches = matches(set, terms.length);
    this.#window = windows(set);
  }

  /** The cosine with the question as it was asked, or 0 if there is none. */
  similarity(row: number): number {
    return this.rows.cosines[(row + 1) * this.vectors.length - 1] || 0;
  }

  /** The row's thread, or -1 if it has none or is alone in it. */
  thread(row: number): number {
    return this.#threads[row] as number;
  }

  /** The row so many places along the thread, within `REACH`, or -1 if that is no candidate. */
  neighbour(row: number, offset: number): number {
    return this.#window[row * WINDOW + REACH + offset] as number;
  }

  /** How well a row matches a term: 0 without it, and 1 for one use in a text of the mean length. */
  match(row: number, term: number): number {
    return this.#matches[row * this.rarity.length + term] as number;
  }

  /** The only terms that a row or its neighbours can hold. Most rows have few, which saves time. */
  termsAround(row: number): number[] {
    const thread = this.thread(row);
    return thread < 0 ? this.#allTerms : (this.#threadTerms[thread] as number[]);
  }
}

function matches({ rows, meanLength }: CandidateSet, termCount: number): Float64Array {
  const { termCounts } = rows;
  const values = new Float64Array(termCounts.length);
  for (let at = 0; at < values.length; at++) {
    const count = termCounts[at] as number;
    if (count === 0) continue;
    const length = (rows.length[Math.floor(at / termCount)] as number) / (meanLength || 1);
    const norm = 1 - LENGTH_EFFECT + LENGTH_EFFECT * Math.min(length, MAX_RELATIVE_LENGTH);
    values[at] = (count * (SATURATION + 1)) / (count + SATURATION * norm);
  }
  return values;
}

/** Terms that no memory holds count in the scale, so that one stray match is not a full match. */
function rarities({ names }: Question, { total, termHolders }: CandidateSet): number[] {
  const values = Array.from(termHolders, (holders, term) =>
    names.includes(term) ? 0 : Math.log(1 + (total - holders + 0.5) / (holders + 0.5)),
  );
  const scale = Math.hypot(...values) || 1;
  return values.map((value) => value / scale);
}

/** Models differ in how their cosines spread, so each is measured against the store's own. */
function standardise(set: CandidateSet, vectorCount: number): Float64Array {
  const { rows, total, cosineMean, cosineDeviation } = set;
  const values = new Float64Array(rows.count);
  if (vectorCount === 0) return values;
  const deviation = Math.sqrt(
    (total * cosineDeviation ** 2 + USUAL_DEVIATION_WEIGHT * USUAL_DEVIATION ** 2) /
      (total + USUAL_DEVIATION_WEIGHT),
  );
  for (let row = 0; row < rows.count; row++) {
    values[row] = ((rows.cosines[row * vectorCount] as number) - cosineMean) / deviation || 0;
  }
  return values;
}

function closenessOf(standard: number): number {
  // A smooth max(standard, 0), which keeps the order of those below the mean.
  return Math.log1p((standard + Math.sqrt(standard * standard + 1)) / 2);
}

function windows({ rows, threads }: CandidateSet): Int32Array {
  const window = new Int32Array(rows.count * WINDOW).fill(-1);
  const previous = new Int32Array(rows.count).fill(-1);
  const latest = new Int32Array(threads.size.length).fill(-1);
  for (let row = 0; row < rows.count; row++) {
    window[row * WINDOW + REACH] = row;
    const thread = rows.thread[row] as number;
    if (thread < 0) continue;
    previous[row] = latest[thread] as number;
    latest[thread] = row;
    for (let other = previous[row] as number; other >= 0; other = previous[other] as number) {
      const distance = (rows.position[row] as number) - (rows.position[other] as number);
      if (distance > REACH) break;
      window[row * WINDOW + REACH - distance] = other;
      window[other * WINDOW + REACH + distance] = row;
    }
  }
  return window;
}
