// Takes out of a reply what the model was only repeating. Stored again, a fact would crowd out its
// original, and would outlive that memory's correction or erasure.

import { isStopTerm } from "../../recall/question/terms.js";
import { analyze } from "../../store/analysis.js";

/** A sentence with this share of its terms from one known sentence says that again. */
const RESTATED_SHARE = 0.7;
/** A known sentence with fewer terms may turn up inside another by chance. */
const DISTINCTIVE_TERMS = 2;

/** A fenced block, or a sentence with the white space after it. The matches cover the text. */
const PIECE =
  /```[\s\S]*?(?:```|$)\s*|(?:\d{1,3}\. )?[\s\S]+?(?:[.!?]["')\]*_]{0,4}\s+|[。！？]\s*|\n\s*|$)/gy;
const QUESTION = /[?？؟]["')\]*_]*\s*$/;

interface Sentence {
  text: string;
  terms: Set<string>;
}

/** The reply without the sentences that repeat one of `known`. It is empty if none is new. */
export function withoutEchoes(reply: string, known: readonly string[]): string {
  const holders = new Map<string, Sentence[]>();
  for (const sentence of sentencesOf([...new Set(known)])) {
    for (const term of sentence.terms) {
      const list = holders.get(term);
      if (list) list.push(sentence);
      else holders.set(term, [sentence]);
    }
  }
  const sentences = sentencesOf([reply]);
  const kept = sentences.filter((sentence) => !isEcho(sentence, holders));
  if (kept.length < sentences.length && kept.every(({ terms }) => terms.size === 0)) return "";
  return kept
    .map(({ text }) => text)
    .join("")
    .trim();
}

function sentencesOf(texts: readonly string[]): Sentence[] {
  const pieces = texts.flatMap((text) => text.match(PIECE) ?? []);
  return analyze(pieces).map(({ terms }, index) => ({
    text: pieces[index] as string,
    terms: new Set(terms.filter((term) => !isStopTerm(term))),
  }));
}

function isEcho({ text, terms }: Sentence, holders: Map<string, Sentence[]>): boolean {
  const shared = new Map<Sentence, number>();
  for (const term of terms) {
    for (const other of holders.get(term) ?? []) shared.set(other, (shared.get(other) ?? 0) + 1);
  }
  // A number that the known sentence lacks is news, however alike the rest is.
  const numbers = [...terms].filter((term) => /\d/.test(term));
  for (const [other, count] of shared) {
    const holdsIt = count === other.terms.size && count >= DISTINCTIVE_TERMS;
    if (QUESTION.test(other.text)) {
      // An answer is made of its question's words, so only the question itself is an echo.
      if (holdsIt && text.includes(other.text.trim())) return true;
      if (count === terms.size && QUESTION.test(text)) return true;
    } else if (holdsIt) {
      return true;
    } else if (count >= RESTATED_SHARE * terms.size && numbers.every((n) => other.terms.has(n))) {
      return true;
    }
  }
  return false;
}
