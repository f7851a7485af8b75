// Finds near-copies that differ in a number, a date or a name.

import { firstOf } from "../text.js";

const KINDS = ["date", "number", "name"] as const;

/** A word or a figure. `value` is the same for its different spellings. */
export interface Token {
  text: string;
  value: string;
  kind: (typeof KINDS)[number] | "word";
}

/** The share of two texts' other words that may differ if they are to count as near-copies. */
const MOST_REWORDING = 0.4;

/** A figure, signed only where the dash is no hyphen; a word; or the end of a sentence. */
const TOKEN =
  /(?:(?<![\p{L}\p{N}])[-−])?\p{N}+(?:[.,:/-]\p{N}+)*(?:st|nd|rd|th)?|[\p{L}\p{M}]+|[.!?]/gu;

const words = (list: string): string[] => list.split(" ");

const NUMBER_WORDS = new Map([
  ...words(
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen " +
      "fifteen sixteen seventeen eighteen nineteen",
  ).map((word, index) => [word, String(index)] as const),
  ...words("twenty thirty forty fifty sixty seventy eighty ninety").map(
    (word, index) => [word, String(20 + 10 * index)] as const,
  ),
  ...words("hundred thousand million billion half dozen once twice").map(
    (word) => [word, word] as const,
  ),
]);

const CALENDAR = words(
  "january february march april may june july august september october november december " +
    "monday tuesday wednesday thursday friday saturday sunday",
);

/** Each spelling of a month or a weekday. Those that are also common words need their capital. */
const DATE_WORDS = new Map(
  CALENDAR.flatMap((name) =>
    [name, `${name}s`, name.slice(0, 3)].map((form) => [form, name] as const),
  ),
);
const ALSO_COMMON = /^(?:\w{3}|march|august)$/;

/** Words that have a capital only because they open a sentence. */
const OPENERS = new Set(
  words(
    "a an the this that these those my our your his her its their i we you he she it they there " +
      "here all any each every some most both no yes and but or so if when while then now also " +
      "in on at by for from to of with after before since until as please note remember today " +
      "always never do does is are was were can should must will use what who how why where",
  ),
);

/** A text's words and figures, in order. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let opensSentence = true;
  for (const piece of text.match(TOKEN) ?? []) {
    const isStop = ".!?".includes(piece);
    if (!isStop) tokens.push(classify(piece, opensSentence));
    opensSentence = isStop;
  }
  return tokens;
}

function classify(text: string, opensSentence: boolean): Token {
  const value = text.toLowerCase();
  if (/^\d+([./-])\d+\1\d+$/.test(text) && /^\d{4}\D|\D\d{4}$|\//.test(text)) {
    return { text, value, kind: "date" };
  }
  if (/\p{N}/u.test(text)) return { text, value: plainNumber(value), kind: "number" };
  const number = NUMBER_WORDS.get(value);
  if (number) return { text, value: number, kind: "number" };

  const hasCapital = text !== value;
  const date = DATE_WORDS.get(value);
  if (date && (hasCapital || !ALSO_COMMON.test(value))) return { text, value: date, kind: "date" };
  const isOpener = opensSentence && (OPENERS.has(value) || /.{3}(?:ed|ing|ly)$/.test(value));
  return { text, value, kind: hasCapital && !isOpener && value !== "i" ? "name" : "word" };
}

/** `1,000`, `1000.00` and `1000th` are one number. */
function plainNumber(text: string): string {
  const digits = text.replace(/(?<=\d)(?:st|nd|rd|th)$/, "").replace("−", "-");
  const ungrouped = /^-?\d{1,3}(?:,\d{3})+(?:\.\d+)?$/.test(digits)
    ? digits.replaceAll(",", "")
    : digits;
  return ungrouped.replace(/^(-?\d+)\.0+$/, "$1");
}

/** Which value differs between two texts that otherwise say the same, or null. */
export function changedValue(first: Token[], second: Token[]): string | null {
  const [onlyFirst, onlySecond] = [lacking(first, second), lacking(second, first)];
  if (onlyFirst.length + onlySecond.length === 0) return swappedFigure(first, second);

  const countWords = (tokens: Token[]): number => tokens.filter((t) => t.kind === "word").length;
  const reworded = countWords(onlyFirst) + countWords(onlySecond);
  const sharesNothing = onlyFirst.length === first.length;
  if (sharesNothing || reworded > MOST_REWORDING * (countWords(first) + countWords(second))) {
    return null;
  }
  for (const kind of KINDS) {
    const [one, other] = [onlyFirst, onlySecond].map((only) => only.find((t) => t.kind === kind));
    if (one && other) return reason(one, other);
  }
  return null;
}

/** The tokens that are left when each of the others has been matched with one. */
function lacking(tokens: Token[], others: Token[]): Token[] {
  const spare = new Map<string, number>();
  for (const { value } of others) spare.set(value, (spare.get(value) ?? 0) + 1);
  return tokens.filter(({ value }) => {
    const count = spare.get(value) ?? 0;
    spare.set(value, count - 1);
    return count <= 0;
  });
}

/** "From 5 to 10" against "from 10 to 5": the same words in place, and the figures not. */
function swappedFigure(first: Token[], second: Token[]): string | null {
  const moved = first.flatMap((token, index) => {
    const other = second[index] as Token;
    return token.value === other.value ? [] : [[token, other] as const];
  });
  const areFigures = moved.every(
    ([one, other]) => one.kind === other.kind && (one.kind === "number" || one.kind === "date"),
  );
  return moved[0] && areFigures ? reason(...moved[0]) : null;
}

function reason(one: Token, other: Token): string {
  return `Different ${one.kind}: '${firstOf(one.text, 60)}' vs '${firstOf(other.text, 60)}'`;
}
