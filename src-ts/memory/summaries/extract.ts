// A summary without a language model: the sentences that cover most of what a group talks about.
//
// A term weighs as much as the texts that hold it. The sentence with the most uncovered weight for
// its length is taken, again and again, so what many texts say comes first and is said once.

import { isStopTerm } from "../../recall/question/terms.js";
import { analyze } from "../../store/analysis.js";
import { Pacer } from "../job.js";
import { firstOf, lengthOf } from "../text.js";

const SEPARATOR = " | ";

const SENTENCE_BREAK =
  /(?<=[.!?…]["'’”)]?)(?<!\b(?:Mrs?|Ms|Dr|St|No|vs|e\.g|i\.e|\p{Lu})\.)\s+(?=[^\s\p{Ll}])|(?<=[。！？])|[\r\n]+| \| /u;

/** One member of a group. */
export interface Passage {
  text: string;
  importance: number;
}

interface Sentence {
  text: string;
  length: number;
  terms: Term[];
  /** Turns uncovered weight into a score. */
  scale: number;
  /** Its score when last worked out. Scores only fall, so this is a bound on the present one. */
  bound: number;
  taken: boolean;
}

interface Term {
  weight: number;
  lastPassage: Passage | null;
}

/** At most `maxLength` characters of the passages, in their order: all of them, if they fit. */
export async function extract(passages: readonly Passage[], maxLength: number): Promise<string> {
  let whole = -SEPARATOR.length;
  for (const { text } of passages) {
    if (whole <= maxLength) whole += lengthOf(text) + SEPARATOR.length;
  }
  if (whole <= maxLength) return passages.map((passage) => passage.text).join(SEPARATOR);

  const pacer = new Pacer();
  const sentences = await readSentences(passages, pacer);
  let room = maxLength + SEPARATOR.length;
  for (let next = best(sentences, room); next; next = best(sentences, room)) {
    next.taken = true;
    room -= next.length + SEPARATOR.length;
    for (const term of next.terms) term.weight = 0;
    if (pacer.due) await pacer.pause();
  }
  const taken = sentences.filter((sentence) => sentence.taken);
  if (taken.length > 0) return taken.map((sentence) => sentence.text).join(SEPARATOR);
  const [fallback] = sentences;
  return shorten((best(sentences, Number.POSITIVE_INFINITY) ?? fallback)?.text ?? "", maxLength);
}

async function readSentences(passages: readonly Passage[], pacer: Pacer): Promise<Sentence[]> {
  const vocabulary = new Map<string, Term>();
  const sentences: Sentence[] = [];
  for (const passage of passages) {
    const pieces = passage.text.split(SENTENCE_BREAK).map((piece) => piece.trim());
    const texts = pieces.filter((piece) => piece !== "");
    for (const [index, analyzed] of analyze(texts).entries()) {
      const names = new Set(analyzed.terms.filter((name) => !isStopTerm(name)));
      const terms = [...names].map((name) => {
        const term = vocabulary.get(name) ?? { weight: 0, lastPassage: null };
        vocabulary.set(name, term);
        if (term.lastPassage !== passage) term.weight++;
        term.lastPassage = passage;
        return term;
      });
      const text = texts[index] as string;
      const length = lengthOf(text);
      const scale = (0.5 + passage.importance) / Math.sqrt(length + SEPARATOR.length);
      sentences.push({ text, length, terms, scale, bound: Number.POSITIVE_INFINITY, taken: false });
    }
    if (pacer.due) await pacer.pause();
  }
  return sentences;
}

/** The best sentence that fits and adds something. Ties go to the earlier. */
function best(sentences: Sentence[], room: number): Sentence | undefined {
  let chosen: Sentence | undefined;
  let highest = 0;
  for (const sentence of sentences) {
    if (sentence.bound <= highest || sentence.length + SEPARATOR.length > room) continue;
    sentence.bound = sentence.scale * sentence.terms.reduce((sum, term) => sum + term.weight, 0);
    if (sentence.bound > highest) [chosen, highest] = [sentence, sentence.bound];
  }
  return chosen;
}

/** Cuts at the end of a word, where one is near. */
function shorten(text: string, maxLength: number): string {
  if (lengthOf(text) <= maxLength) return text;
  return `${firstOf(text, maxLength - 1).replace(/\s\S{0,30}$/, "")}…`;
}
