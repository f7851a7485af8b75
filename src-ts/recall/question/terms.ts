// Chooses which of a question's terms are worth looking up.

import { analyze } from "../../store/analysis.js";
import { MAX_TERMS } from "../../store/candidates.js";

/** English words that shape a sentence and say nothing of its subject. Negations are not here. */
const STOP_WORDS = `
  a an the and or but if of at by for with about to from in on into over as than then so up out
  am is are was were be been being have has had do does did will would shall should can could may
  might must i me my we us our you your he him his she her it they them their this that these those
  there here what which who whom whose when where why how any some both each other such very too
  also just i'm i've i'd i'll we're we've you're they're`;

let stopTerms: Set<string> | undefined;

/** Whether a term is a stop word or a lone punctuation mark. */
export function isStopTerm(term: string): boolean {
  stopTerms ??= new Set(termsOf(STOP_WORDS));
  return stopTerms.has(term) || /^[!-/:-@[-`{-~]$/.test(term);
}

/** The distinct terms of a text, in order. */
export function termsOf(text: string): string[] {
  return [...new Set(analyze([text])[0]?.terms)];
}

/** The terms without stop words, unless there is nothing else. Of too many, the longest are kept. */
export function searchTerms(terms: string[]): string[] {
  const telling = terms.filter((term) => !isStopTerm(term));
  const chosen = telling.length > 0 ? telling : terms;
  if (chosen.length <= MAX_TERMS) return chosen;
  const worth = (term: string): number => (isIdentifier(term) ? 100 : 0) + term.length;
  return chosen.toSorted((a, b) => worth(b) - worth(a)).slice(0, MAX_TERMS);
}

/**
 * Whether a term is a name that only its exact spelling means: `abc-123`, `c++`, `.env`, `40p01`.
 * Prose such as `well-known`, `don't` or `3rd` is not.
 */
export function isIdentifier(term: string): boolean {
  if (/ |^\^|^\d+(st|nd|rd|th|s|am|pm)?$|^\p{L}+([-']\p{L}+)*$/u.test(term)) return false;
  return /[!-@[-`{-~]/.test(term);
}
