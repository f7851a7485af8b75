// Takes erased text out of traces. Each keeps its id, its time and the ids of what it used.

import { createHash } from "node:crypto";
import { isStopTerm, termsOf } from "../../recall/question/terms.js";
import type { Change } from "../../store/changes.js";
import type { Entry, JsonValue } from "../../store/records.js";
import { ID_DIGITS } from "../ids.js";
import { TRACE_STEM_DIGITS, toTrace } from "../traces.js";

const MASK = "…";
const WORD = /[\p{L}\p{M}\p{N}]+/gu;
const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}]/u;

/** Below this length a text may turn up inside another by chance. */
const DISTINCTIVE_LENGTH = 16;

/** A trace may keep only the start of a long reply. */
const LONG_EXCERPT = 200;

/** Whether a trace repeats a text, as one does when its message or its reply was memorized too. */
export function quotes({ data }: Entry, text: string): boolean {
  const whole = text.trim();
  const isQuotedIn = (value: JsonValue): boolean => {
    if (typeof value !== "string") {
      return typeof value === "object" && value !== null && Object.values(value).some(isQuotedIn);
    }
    if (whole.length >= DISTINCTIVE_LENGTH && value.includes(whole)) return true;
    const field = value.trim();
    return field.length >= LONG_EXCERPT ? whole.startsWith(field) : field === whole;
  };
  return whole !== "" && isQuotedIn(data);
}

/**
 * The changes that clear erased texts from a trace. Its response and metadata may put them in other
 * words, so both go. Its query is the asker's own, and loses only the words that the texts have.
 */
export function clearTrace(
  entry: Entry,
  erasedTexts: readonly string[],
  memoryIds = entry.memoryIds,
): Change[] {
  const { id, query, response, metadata } = toTrace(entry);
  const masked = mask(query, erasedTexts);
  const isClear = masked === query && response === "" && Object.keys(metadata).length === 0;
  if (isClear && memoryIds.every((used, index) => used === entry.memoryIds[index])) return [];

  // Derived, so that two copies which erase the same memory agree when they sync.
  const digest = createHash("sha256").update([entry.id, masked, ...memoryIds].join("\n"));
  const nextId = (id.slice(0, TRACE_STEM_DIGITS) + digest.digest("hex")).slice(0, ID_DIGITS);
  const data = { query: masked, response: "", metadata: {} };
  return [
    { op: "erase", of: "node", id: entry.id },
    { op: "entry", entry: { ...entry, id: nextId, key: id, memoryIds, data } },
  ];
}

function mask(query: string, texts: readonly string[]): string {
  let masked = query;
  const erased = new Set<string>();
  for (const text of texts) {
    const whole = text.trim();
    if (whole.length >= DISTINCTIVE_LENGTH || query.trim() === whole) {
      masked = masked.replaceAll(whole, MASK);
    }
    for (const [word] of text.matchAll(WORD)) for (const piece of piecesOf(word)) erased.add(piece);
  }
  const isErased = (word: string): boolean =>
    piecesOf(word).some((piece) => erased.has(piece)) && !termsOf(word).every(isStopTerm);
  return masked.replace(WORD, (word) => (isErased(word) ? MASK : word));
}

/** What a word is recognised by: itself, or in a script without spaces each pair of characters. */
function piecesOf(word: string): string[] {
  const folded = word.normalize("NFKC").toLowerCase();
  if (!UNSPACED.test(folded)) return [folded];
  const letters = Array.from(folded);
  const pairs = letters.slice(1).map((letter, index) => letters[index] + letter);
  return [folded, ...pairs, ...(folded.match(/[a-z\d]+/g) ?? [])];
}
