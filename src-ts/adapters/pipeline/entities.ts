// Guesses what a text is about, from quotes and capitals. A guess may raise a score or become a
// tag, but it never filters.

const MAX_ENTITIES = 32;
const MIN_NAME_LENGTH = 3;
/** Anything longer is a quotation or a headline, and no name. */
const MAX_LENGTH = 80;

const QUOTED = /"([^"]*)"/g;
const WORD = String.raw`\p{Lu}[\p{Ll}\p{M}]+(?![\p{L}\p{M}\p{N}_])`;
const NAME = new RegExp(String.raw`(?<![\p{L}\p{M}\p{N}_])${WORD}(?:[ \t]+${WORD})*`, "gu");

/** Words that have a capital because they open a sentence. */
const OPENERS = new Set(
  `about actually add after also am an and any are as at because before but by can check could
  describe did didn do does doesn don explain find for forget from give good got great has have he
  hello help her here hey hi his how if in is isn it its just keep let list look make maybe my no
  not note noted now of oh ok okay on our please remember remind she should show since so some
  sorry suggest summarise summarize sure tell thank thanks that the their then there these they
  this those to today tomorrow try understood use was we well were what when where which while who
  why with would write yes yesterday you your`.split(/\s+/),
);

/** The distinct quoted spans and capitalised names of a text. */
export function extractEntities(text: string): string[] {
  const quoted = Array.from(text.matchAll(QUOTED), ([, span = ""]) => span.trim());
  const names = Array.from(text.matchAll(NAME), ([run]) => withoutOpeners(run));
  const found = [...quoted, ...names.filter((name) => name.length >= MIN_NAME_LENGTH)];
  const usable = found.filter((entity) => entity !== "" && entity.length <= MAX_LENGTH);
  return [...new Set(usable)].slice(0, MAX_ENTITIES);
}

/** "Tell Ada" is "Ada", but "The Harbor Office" keeps its article. */
function withoutOpeners(run: string): string {
  const words = run.split(/\s+/);
  const first = words.findIndex((word) => !OPENERS.has(word.toLowerCase()));
  if (first < 0) return "";
  return words.slice(words[first - 1] === "The" ? first - 1 : first).join(" ");
}
