// What the sections of the speed benchmark share: the data, our files, and the table of ratios.

import assert from "node:assert/strict";
import { join } from "node:path";
import { LociDB, type MemorizeItem, type SearchOptions } from "locidb";
import type { Gloss } from "../lib/wordnet.js";
import { type Rows, realRows, TOP_K } from "./data.js";
import { type Runner, runner } from "./peers/searcher.js";
import type { Course } from "./race.js";

/** One line of the table of ratios. */
export interface Line {
  work: string;
  ours: string;
  peer: string;
  theirs: string;
  ratio: string;
  goal: string;
  met: boolean;
}

/** A point of a chart. */
export interface Point {
  series: string;
  x: number;
  y: number;
}

/** A file of ours, and the row that each of its ids stands for. */
export interface Store {
  path: string;
  rowOf: Map<string, number>;
}

/** Three significant digits, in the unit that reads best. */
export function duration(ms: number): string {
  return ms >= 1000 ? `${figure(ms / 1000)} s` : `${figure(ms)} ms`;
}

/** Three significant digits. */
export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

/** One run of the benchmark. */
export class Bench {
  readonly rows: Rows;
  readonly course: Course;
  readonly lines: Line[] = [];
  readonly charts: Record<"recall" | "size", Point[]> = { recall: [], size: [] };
  #main: Promise<Store> | undefined;

  constructor(
    readonly glosses: readonly Gloss[],
    readonly folder: string,
    readonly quick: boolean,
  ) {
    this.rows = realRows(glosses, quick ? 20_000 : 100_000);
    const queries = glosses.slice(100_000, quick ? 100_300 : 101_000);
    this.course = { queries, warmUps: glosses.slice(101_000, 103_000) };
  }

  /** A file of the rows, made when it is first needed. */
  get main(): Promise<Store> {
    this.#main ??= this.store("main", [...this.rows]);
    return this.#main;
  }

  /** Makes a file of these items, and closes it. */
  async store(name: string, items: Iterable<MemorizeItem>): Promise<Store> {
    const path = join(this.folder, `${name}.loci`);
    const db = await LociDB.open(path);
    const { ids, unchanged } = await db.memorizeMany(items);
    await db.close();
    assert.equal(unchanged, 0);
    return { path, rowOf: new Map(ids.map((id, row) => [id, row])) };
  }

  /** Notes that we are to be `goal` times faster than a peer. */
  faster(work: string, ms: number, peer: string, peerMs: number, goal: number): void {
    this.note({
      work,
      ours: duration(ms),
      peer,
      theirs: duration(peerMs),
      ratio: `${figure(peerMs / ms)}× faster`,
      goal: `${figure(goal)}× faster`,
      met: peerMs / ms >= goal,
    });
  }

  /** Notes that we are to stay within `goal` times a yardstick. */
  within(
    work: string,
    [ours, theirs]: [number, number],
    peer: string,
    goal: number,
    show = duration,
  ): void {
    this.note({
      work,
      ours: show(ours),
      peer,
      theirs: show(theirs),
      ratio: `${figure(ours / theirs)}×`,
      goal: `within ${goal}×`,
      met: ours / theirs <= goal,
    });
  }

  /** Notes a figure that has a limit and no peer. */
  under(work: string, value: number, limit: number, show: (value: number) => string): void {
    const goal = `under ${show(limit)}`;
    this.note({
      work,
      ours: show(value),
      peer: "",
      theirs: "",
      ratio: "",
      goal,
      met: value < limit,
    });
  }

  /** Adds a line to the table. */
  note(line: Line): void {
    console.error(Object.values(line).join(" | "));
    this.lines.push(line);
  }
}

/** Bytes as megabytes, of a million bytes each. */
export function megabytes(bytes: number): string {
  return `${Math.round(bytes / 1e6).toLocaleString("en-US")} MB`;
}

/** Our `search`, with the options for each query's number. */
export function searching(
  db: LociDB,
  { rowOf }: Store,
  optionsOf: (at: number) => SearchOptions = () => ({}),
): Runner {
  return runner({
    ask: ({ embedding }, at) => db.search(embedding, { topK: TOP_K, ...optionsOf(at) }),
    rowsOf: (hits) => hits.map(({ id }) => rowOf.get(id) ?? -1),
  });
}

/** The longest that `work` kept a 1 ms timer waiting. */
export async function longestHold(work: () => Promise<unknown>): Promise<number> {
  let [last, longest] = [performance.now(), 0];
  const tick = (): void => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await work().finally(() => clearInterval(timer));
  tick();
  return longest;
}
