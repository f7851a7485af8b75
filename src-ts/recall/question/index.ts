// Reads a question: its keywords, whom it is about and what time it speaks of.

import type { MemoryStore } from "../../store/memory-store.js";
import type { RankRequest } from "../request.js";
import { inFirstPerson, type NamedAuthor, namedAuthors } from "./authors.js";
import { type Period, readPeriods } from "./dates.js";
import { isIdentifier, isStopTerm, searchTerms, termsOf } from "./terms.js";
import { asksTime } from "./time-words.js";

/** What ranking knows of a question. */
export interface Question {
  /** What to look up. */
  terms: string[];
  /** The places in `terms` of those that only their exact spelling means. */
  identifiers: number[];
  /** The places in `terms` of authors' names, which are no keywords. */
  names: number[];
  /** The question with its authors in the first person, if it names any. */
  rephrased: string | null;
  authors: NamedAuthor[];
  periods: Period[];
  asksTime: boolean;
}

/** Reads the request's question. Only authors of memories that pass its filter are recognised. */
export async function readQuestion(store: MemoryStore, request: RankRequest): Promise<Question> {
  const { query, filter, now } = request;
  const all = termsOf(query);
  const terms = searchTerms(all);
  // A name such as Will is a stop word too.
  const [known, periods] = await Promise.all([
    store.authors([...new Set([...terms, ...all.filter(isStopTerm)])], filter),
    readPeriods(query, now),
  ]);
  const authors = namedAuthors(query, known);
  const spans = authors.flatMap((author) => (author.certain ? author.spans : []));
  const names = spans.flatMap(({ start, end }) => termsOf(query.slice(start, end)));
  // In "Who is Ada?" the name is all that there is to look for.
  const asksMore = names.length > 0 && terms.some((term) => !names.includes(term));
  const isOneWord = !/\s/.test(query.trim());
  const isExact = (term: string): boolean =>
    names.includes(term)
      ? !asksMore
      : isIdentifier(term) || (isOneWord && /^\S+['-]\S+$/.test(term));
  const placesOf = (test: (term: string) => boolean): number[] =>
    terms.flatMap((term, at) => (test(term) ? at : []));
  return {
    terms,
    identifiers: placesOf(isExact),
    names: asksMore ? placesOf((term) => names.includes(term)) : [],
    rephrased: asksMore ? inFirstPerson(query, spans) : null,
    authors,
    periods,
    asksTime: asksTime(query),
  };
}
