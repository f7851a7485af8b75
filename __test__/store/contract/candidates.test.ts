// Holds `candidates` to a plain reading of its contract, over memories drawn at random.

import { expect, it } from "vitest";
import { lookupFor } from "../../../src-ts/recall/lookup.js";
import { analyze } from "../../../src-ts/store/analysis.js";
import {
  type CandidatePick,
  type CandidateQuery,
  COSINE_SAMPLE,
} from "../../../src-ts/store/candidates.js";
import type { AddMemory } from "../../../src-ts/store/changes.js";
import {
  add,
  cosine,
  describeStores,
  erase,
  expectCode,
  id,
  seededRandom,
  vector,
  write,
} from "./harness.js";

const WORDS = ["red", "fox", "dog", "barn", "milk", "road", "constructor", "salt", "wind"];

const random = seededRandom(12);
const any = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)] as Item;
const several = <Item>(most: number, draw: () => Item) =>
  Array.from({ length: Math.floor(random() * (most + 1)) }, draw);
const anyVector = () => Float32Array.from({ length: 8 }, () => random() - 0.5);

const MEMORIES = Array.from({ length: 500 }, (_, index) =>
  add(
    1000 - index,
    {
      content: `note ${several(12, () => any(WORDS)).join(" ")}`,
      scope: any(["a", "a", "b"]),
      thread: any([null, "t1", "t2", `t${index % 40}`]),
      author: any([null, "Ada", "Bob", "Cy"]),
      entities: several(3, () => any(["x", "y", "z"])),
      occurredAt: Math.floor(random() * 200),
      importance: any([0.25, 0.5]),
      accessCount: any([0, 3]),
      deletedAt: random() < 0.1 ? 1 : null,
    },
    { vectors: random() < 0.1 ? [] : [anyVector(), ...several(1, anyVector)] },
  ),
);

const QUERY: CandidateQuery = {
  filter: {},
  vectors: [anyVector(), anyVector()],
  model: "test",
  terms: analyze(["fox constructor absent"])[0]?.terms ?? [],
  picks: [
    { by: "cosine", limit: 7 },
    { by: "cosine", limit: 3, within: { author: "Bob", occurredFrom: 50, occurredBefore: 90 } },
    { by: "keywords", limit: 6 },
    { by: "keywords", limit: 4, within: { entities: ["z"] } },
    { by: "recency", limit: 5, within: { author: "Ada" } },
  ],
  neighbours: 2,
  authors: ["Bob", "Ada"],
  entities: ["x", "y"],
};

const mean = (values: number[]) => values.reduce((sum, each) => sum + each, 0) / values.length || 0;

function describeRow({ memory, vectors }: AddMemory, query: CandidateQuery) {
  const [{ terms, length } = { terms: [], length: 0 }] = analyze([memory.content]);
  return {
    ...memory,
    length,
    threadName: memory.thread && `${memory.scope} ${memory.thread}`,
    counts: query.terms.map((term) => terms.filter((each) => each === term).length),
    cosines: query.vectors.map((wanted) =>
      vectors.length > 0 ? Math.max(...vectors.map((own) => cosine(own, wanted))) : Number.NaN,
    ),
  };
}

type Row = ReturnType<typeof describeRow>;

function holdersAmong(rows: Row[], { terms }: CandidateQuery): number[] {
  return terms.map((_, term) => rows.filter(({ counts }) => counts[term]).length);
}

function pick(
  rows: Row[],
  { by, limit, within = {} }: CandidatePick,
  query: CandidateQuery,
): Row[] {
  const [holders, meanLength] = [holdersAmong(rows, query), mean(rows.map((row) => row.length))];
  const bm25 = ({ counts, length }: Row) =>
    counts.reduce((sum, count, term) => {
      const held = Number(holders[term]);
      const idf = Math.log(1 + (rows.length - held + 0.5) / (held + 0.5));
      return sum + (idf * count * 2.2) / (count + 1.2 * (0.25 + (0.75 * length) / meanLength));
    }, 0) || Number.NaN;
  const score = {
    cosine: (row: Row) => row.cosines[0] ?? Number.NaN,
    keywords: bm25,
    recency: (row: Row) => row.occurredAt,
  }[by];
  const { author, entities, occurredFrom = 0, occurredBefore = Number.POSITIVE_INFINITY } = within;
  return rows
    .filter((row) => !Number.isNaN(score(row)) && (!author || row.author === author))
    .filter((row) => !entities || entities.some((tag) => row.entities.includes(tag)))
    .filter(({ occurredAt }) => occurredAt >= occurredFrom && occurredAt < occurredBefore)
    .sort((one, other) => score(other) - score(one))
    .slice(0, limit);
}

function expected(query: CandidateQuery): object {
  const { scope } = query.filter;
  const rows = MEMORIES.map((memory) => describeRow(memory, query)).filter(
    (row) => row.deletedAt === null && (!scope || row.scope === scope),
  );
  const threadOf = (name: string | null) => rows.filter((row) => name && row.threadName === name);
  const position = (row: Row) => Math.max(threadOf(row.threadName).indexOf(row), 0);
  const picked = query.picks.flatMap((each) => pick(rows, each, query));
  const near = picked.flatMap((row) =>
    threadOf(row.threadName).filter(
      (_, place) => Math.abs(place - position(row)) <= query.neighbours,
    ),
  );
  const chosen = rows.filter((row) => picked.includes(row) || near.includes(row));
  const threads = [...new Set(chosen.flatMap((row) => row.threadName ?? []))];

  const all = rows.map((row) => Number(row.cosines[0])).filter((each) => !Number.isNaN(each));
  const size = Math.min(all.length, COSINE_SAMPLE);
  const sample = Array.from({ length: size }, (_, i) =>
    Number(all[Math.floor((i * all.length) / size)]),
  );
  const near5 = (value: number) => (Number.isNaN(value) ? value : expect.closeTo(value, 5));
  // A file takes a full sample from its 8-bit copies of the vectors.
  const sampled = (value: number) => expect.closeTo(value, size === COSINE_SAMPLE ? 3 : 5);
  return {
    total: rows.length,
    meanLength: near5(mean(rows.map((row) => row.length))),
    termHolders: holdersAmong(rows, query),
    cosineMean: sampled(mean(sample)),
    cosineDeviation: sampled(Math.sqrt(mean(sample.map((each) => (each - mean(sample)) ** 2)))),
    rows: {
      count: chosen.length,
      ids: chosen.map((row) => row.id).join(""),
      occurredAt: chosen.map((row) => row.occurredAt),
      importance: chosen.map((row) => row.importance),
      accessCount: chosen.map((row) => row.accessCount),
      length: chosen.map((row) => row.length),
      author: chosen.map((row) => query.authors.indexOf(String(row.author))),
      entityMatches: chosen.map(
        (row) => query.entities.filter((tag) => row.entities.includes(tag)).length,
      ),
      thread: chosen.map((row) => threads.indexOf(String(row.threadName))),
      position: chosen.map(position),
      cosines: chosen.flatMap((row) => row.cosines).map(near5),
      termCounts: chosen.flatMap((row) => row.counts),
    },
    threads: {
      size: threads.map((name) => threadOf(name).length),
      termHolders: threads.flatMap((name) => holdersAmong(threadOf(name), query)),
    },
  };
}

function withPlainArrays(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Array.from(value as Float32Array);
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, withPlainArrays(each)]),
  );
}

describeStores("candidates", ({ storeWith }) => {
  it("are the picks and their neighbours, with figures from within the filter", async () => {
    const store = await storeWith(...MEMORIES);
    const variations: Partial<CandidateQuery>[] = [
      {},
      { filter: { scope: "b" } },
      { filter: { scope: "none" } },
      { vectors: [], neighbours: 0 },
      { terms: [], authors: [], entities: [] },
      { picks: [] },
    ];
    for (const variation of variations) {
      const query = { ...QUERY, ...variation };
      const { lookup: _, ...set } = await store.candidates(query);
      expect(withPlainArrays(set)).toEqual(expected(query));
    }
  });

  it("are looked up by row, and are null once erased", async () => {
    const store = await storeWith(...[1, 2, 3].map((n) => add(n, {}, { vectors: [anyVector()] })));
    const set = await store.candidates({
      ...QUERY,
      filter: {},
      picks: [{ by: "cosine", limit: 3 }],
    });
    const lookup = lookupFor(store, set);
    await write(store, erase(2));
    expect(await lookup.texts([2, 1, 0])).toEqual(["memory 3", null, "memory 1"]);
    const [last] = await store.get([id(3)]);
    expect(await lookup.memories([1, 2])).toEqual([null, { memory: last }]);
  });

  it("count a term up to 255, and check each vector", async () => {
    const store = await storeWith(
      add(1, { content: "fox ".repeat(300) }, { vectors: [anyVector()] }),
    );
    const { rows } = await store.candidates(QUERY);
    expect([[...rows.termCounts], [...rows.length]]).toEqual([[255, 0, 0], [300]]);
    await expectCode(store.candidates({ ...QUERY, model: "other" }), "MODEL_MISMATCH");
    const vectors = [anyVector(), vector(1, 2)];
    await expectCode(store.candidates({ ...QUERY, vectors }), "INVALID_ARGUMENT");
  });
});
