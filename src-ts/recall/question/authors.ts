// Finds where a question names the authors of memories.

import { isStopTerm } from "./terms.js";

/** An author whom the question names. */
export interface NamedAuthor {
  name: string;
  /** False where the word may just be a noun, as `user` is. */
  certain: boolean;
  /** Where the question names them. */
  spans: Span[];
}

/** A stretch of the question, from `start` up to `end`. */
export interface Span {
  start: number;
  end: number;
}

interface Word extends Span {
  folded: string;
  capitalised: boolean;
}

const WORD = /[\p{L}\p{M}\p{N}]+/gu;
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

/**
 * Those of the authors whom the question names, in the order that it names them. A store matches
 * names by stem, which takes July for Julie, so spelling and capitals are checked here.
 */
export function namedAuthors(question: string, authors: string[]): NamedAuthor[] {
  if (authors.length === 0) return [];
  const words = wordsOf(question);
  const usesCapitals = question !== question.toLowerCase();
  const found = authors.flatMap((name) => findAuthor(name, question, words, usesCapitals) ?? []);
  // "Ada Lovelace" names her, and not also Ada Yonath.
  const covers = (outer: Span, inner: Span): boolean =>
    outer.start <= inner.start &&
    outer.end >= inner.end &&
    outer.end - outer.start > inner.end - inner.start;
  const spans = found.flatMap((author) => author.spans);
  return found
    .filter((author) => author.spans.some((span) => !spans.some((other) => covers(other, span))))
    .sort((a, b) => (a.spans[0]?.start ?? 0) - (b.spans[0]?.start ?? 0));
}

/** The question as its subjects would say it of themselves, since that is how their memories read. */
export function inFirstPerson(question: string, spans: Span[]): string {
  let text = "";
  let at = 0;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    if (start < at) continue;
    const isPossessive = /^['’]s\b/.test(question.slice(end, end + 3));
    text += question.slice(at, start) + (isPossessive ? "my" : "I");
    at = isPossessive ? end + 2 : end;
  }
  return text + question.slice(at);
}

/** Whether a text tells of someone ("Ada is away") and does not only address them ("Thanks, Ada!"). */
export function speaksOf(text: string, name: string): boolean {
  if (UNSPACED.test(name)) return text.includes(name);
  const parts = fold(name).match(WORD) ?? ([] as string[]);
  const folded = fold(text);
  if (!parts.some((part) => folded.includes(part))) return false;
  const words = wordsOf(text);
  return words.some((word, at) => {
    if (!parts.includes(word.folded) || parts.includes(words[at + 1]?.folded ?? "")) return false;
    let first = at;
    while (parts.includes(words[first - 1]?.folded ?? "")) first--;
    const start = words[first]?.start ?? 0;
    const before = text.slice(Math.max(start - 16, 0), start);
    const after = text.slice(word.end, word.end + 2);
    if (/^['’]s/.test(after)) return true;
    const isGreeted = /\b(hi|hey|hello|dear|thanks|thank you|bye|sorry|congrats|wow)\W+$/i.test(
      before,
    );
    const isSetApart = /(^|[^\p{L}\s])\s*$/u.test(before) && !/^ \p{L}/u.test(after);
    return !isGreeted && !isSetApart;
  });
}

/** Enough to find every name in a sentence, and to bound the work on a pasted document. */
const MAX_SPANS = 8;

function findAuthor(
  name: string,
  question: string,
  words: Word[],
  usesCapitals: boolean,
): NamedAuthor | null {
  if (UNSPACED.test(name)) {
    const start = question.indexOf(name);
    return start < 0 ? null : { name, certain: true, spans: [{ start, end: start + name.length }] };
  }
  const parts = wordsOf(name);
  if (parts.length === 0) return null;
  const isProperName = parts.some((part) => part.capitalised);
  const author: NamedAuthor = { name, certain: false, spans: [] };
  for (let at = 0; at < words.length && author.spans.length < MAX_SPANS; at++) {
    const word = words[at] as Word;
    const isWhole = parts.every((part, offset) => words[at + offset]?.folded === part.folded);
    const isPart = word.capitalised && parts.some((part) => part.folded === word.folded);
    if (!isWhole && !isPart) continue;
    const length = isWhole ? parts.length : 1;
    // "Will it rain?" and "mark it as read" name nobody.
    if (length === 1 && isStopTerm(word.folded) && (at === 0 || !word.capitalised)) continue;
    if (length === 1 && isProperName && usesCapitals && !word.capitalised) continue;
    author.certain ||= isProperName || word.capitalised || length > 1;
    at += length - 1;
    author.spans.push({ start: word.start, end: words[at]?.end ?? word.end });
  }
  return author.spans.length > 0 ? author : null;
}

/** Without accents or capitals. */
function fold(text: string): string {
  const plain = /[^ -~]/.test(text) ? text.normalize("NFKD").replace(/\p{M}/gu, "") : text;
  return plain.toLowerCase();
}

function wordsOf(text: string): Word[] {
  return Array.from(text.matchAll(WORD), ({ 0: word, index }) => ({
    start: index,
    end: index + word.length,
    folded: fold(word),
    capitalised: /^\p{Lu}/u.test(word),
  }));
}
