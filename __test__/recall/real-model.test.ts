// What depends on meaning, with the bundled model.

import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { bundledEmbedder, type LociDB, type MemorizeItem } from "../../src-ts/index.js";
import { searchTerms, termsOf } from "../../src-ts/recall/question/terms.js";
import { analyze } from "../../src-ts/store/analysis.js";
import { openAt, textsOf } from "../support/database.js";

const SLOW = { timeout: 180_000 };

async function openWith(texts: string[]): Promise<LociDB> {
  const db = await openAt(":memory:", { embedder: bundledEmbedder() });
  await db.memorizeMany(texts.map((content) => ({ content })));
  return db;
}

function readFixture<Row>(name: string): Row[] {
  const url = new URL(`../fixtures/agent-notes/${name}.jsonl`, import.meta.url);
  return readFileSync(url, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

describe("with the bundled model", SLOW, () => {
  test("names with symbols are found ahead of their look-alikes", async () => {
    const wanted = {
      "don't": "Whatever happens during the release, don't restart the primary",
      "a/b": "The pricing page has been running as an a/b experiment since spring",
      "C++": "The barcode renderer that ships with the label printer is written in C++",
      "C#": "Our Windows customers mostly call the service from C#",
      "ABC-123": "The login page hangs on slow networks, which is tracked as ABC-123",
      ".env": "Local secrets belong in the .env file at the root of the repository",
      '"': 'The new monitor on the front desk is 27" wide',
      "'": "The office playlist is mostly music from the '90s",
    };
    const lookAlikes = [
      ...["Don is here", "do not", "dont", "a b", "b/a", "plan a or b", "C", "I like C", "env"],
      ...["ABC-124", "ABC-1234", "ABD-123", "ABC 123", "ABC-123-4", 'a "quote"', "a 'quote'"],
    ];
    const db = await openWith([...lookAlikes, ...Object.values(wanted)]);
    for (const [query, text] of Object.entries(wanted)) {
      expect(textsOf(await db.recall(query, { topK: 1 })), query).toEqual([text]);
    }
    for (const query of ["C++", "ABC-123", "a/b"] as const) {
      const hits = await db.recall(`What do we know about ${query}?`, { topK: 1 });
      expect(textsOf(hits), query).toEqual([wanted[query]]);
    }
  });

  test("a fact at the end of 3,000 words is found by a paraphrase", async () => {
    const notes = readFixture<MemorizeItem>("notes").map(({ content }) => content);
    const filler = notes.join(" ").split(" ").slice(0, 3000).join(" ");
    const long = `${filler}. The spare key to the cabin is hidden under the blue flowerpot.`;
    const db = await openWith([...notes.slice(-40), "We rented a lodge by the lake", long]);
    const [hit] = await db.recall("how can I get into the cottage if I am locked out?");
    expect(hit?.memory.content).toBe(long);
  });

  test("nothing new, important, tagged and often recalled outranks the answer", async () => {
    const db = await openWith([]);
    const answer = "We deploy on GCP us-central1";
    await db.memorize(answer, { importance: 0, occurredAt: "2015-01-01" });
    for (const content of ["Lunch is at noon on the terrace", "The cat is called Biscuit"]) {
      await db.memorize(content, { importance: 1, entities: ["daily"] });
    }
    for (let times = 0; times < 12; times++) await db.recall("lunch", { entities: ["daily"] });
    const [hit] = await db.recall("where do our servers run?", { boostEntities: ["daily"] });
    expect(hit?.memory.content).toBe(answer);
  });

  test("on a coding agent's notes, hybrid beats both cosine and BM25", async () => {
    const notes = readFixture<MemorizeItem & { key: string }>("notes");
    const questions = readFixture<{ question: string; evidence: string[] }>("questions");
    const embedder = bundledEmbedder();
    const db = await openAt(":memory:", { embedder, clock: () => new Date("2025-08-20T12:00Z") });
    const { ids } = await db.memorizeMany(notes);
    const bm25 = plainBm25(notes.map(({ content }) => content));
    const vectors = await embedder.embed(
      questions.map(({ question }) => question),
      "query",
    );

    const found = { hybrid: [0, 0], cosine: [0, 0], bm25: [0, 0] };
    for (const [at, { question, evidence }] of questions.entries()) {
      const embedding = Array.from(vectors[at] ?? []);
      const ranked = {
        hybrid: (await db.recall(question, { embedding })).map((hit) => ids.indexOf(hit.memory.id)),
        cosine: (await db.search(embedding)).map((hit) => ids.indexOf(hit.id)),
        bm25: bm25(question),
      };
      for (const method of ["hybrid", "cosine", "bm25"] as const) {
        found[method] = [5, 10].map((depth, column) => {
          const held = ranked[method]
            .slice(0, depth)
            .filter((row) => evidence.includes(notes[row]?.key ?? ""));
          return Number(found[method][column]) + held.length / evidence.length / questions.length;
        });
      }
    }
    for (const [column, floor] of [0.88, 0.94].entries()) {
      const others = [found.cosine[column], found.bm25[column], floor].map(Number);
      expect(found.hybrid[column], JSON.stringify(found)).toBeGreaterThan(Math.max(...others));
    }
  });
});

/** Textbook BM25 over the product's own terms: the texts' indexes, best first. */
function plainBm25(texts: string[]): (question: string) => number[] {
  const documents = analyze(texts);
  const meanLength = documents.reduce((sum, { length }) => sum + length, 0) / texts.length;
  return (question) => {
    const scores = texts.map(() => 0);
    for (const term of searchTerms(termsOf(question))) {
      const counts = documents.map(({ terms }) => terms.filter((each) => each === term).length);
      const holders = counts.filter((count) => count > 0).length;
      const rarity = Math.log(1 + (texts.length - holders + 0.5) / (holders + 0.5));
      counts.forEach((count, row) => {
        const damping = 1.2 * (0.25 + (0.75 * Number(documents[row]?.length)) / meanLength);
        scores[row] = Number(scores[row]) + (rarity * count) / (count + damping);
      });
    }
    return [...scores.keys()].sort((a, b) => Number(scores[b]) - Number(scores[a]));
  };
}
