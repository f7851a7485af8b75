// Tells a message that only asks from one that also says something.

import { isStopTerm, termsOf } from "../../recall/question/terms.js";

/** A clause with fewer words of substance, such as "Hi there" or "Question 7", tells nothing. */
const TELLING_WORDS = 2;

const CLAUSE_END = /(?<=[.!?,;:؟]\s|[\n。！？，、；])/;
const QUESTION_MARK = /[?？؟]["')\]]*\s*$/;
const REQUEST =
  /^\W*(?:(?:and|so|please)\s+)*(?:what|when|where|which|who|whose|why|how|tell me|remind me|show me|do you|can you|could you)\b/i;

/** How many words of substance a text has, each counted once. */
export function substanceOf(text: string): number {
  return termsOf(text).filter((term) => !isStopTerm(term) && !/^[\d ]+$/.test(term)).length;
}

/** Whether a message is questions and requests, with no clause that states anything. */
export function onlyAsks(message: string): boolean {
  const clauses = message.split(CLAUSE_END);
  const others = clauses.filter((clause) => !QUESTION_MARK.test(clause) && !REQUEST.test(clause));
  return others.length < clauses.length && others.every((it) => substanceOf(it) < TELLING_WORDS);
}
