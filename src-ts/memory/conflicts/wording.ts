// Words that turn a statement around. English only.

/** At most 32, since each has a bit. */
const MARKERS = [
  ...["not", "never", "no longer", "no more", "cannot"],
  ...["don't", "doesn't", "didn't", "won't", "wouldn't", "shouldn't", "can't"],
  ...["isn't", "aren't", "wasn't", "weren't"],
  ...["instead", "rather than", "switched from", "changed from", "moved away from", "replaced"],
  ...["stopped", "quit", "dropped"],
];

const ANTONYMS = [
  ["prefer", "avoid"],
  ["use", "stopped using"],
  ["like", "dislike"],
  ["enabled", "disabled"],
  ["true", "false"],
  ["yes", "no"],
  ["always", "never"],
  ["increase", "decrease"],
  ["accept", "reject"],
] as const;

const WORD = /[\p{L}\p{M}\p{N}_]+(?:'t(?![\p{L}\p{N}]))?/gu;

/** A text's words, and which of the listed phrases it has: one bit for each, in their order. */
export interface Wording {
  words: string;
  markers: number;
  firstSides: number;
  secondSides: number;
}

/** Reads a text once, so that comparing it with many others is cheap. */
export function wordingOf(text: string): Wording {
  // With a space on each side of every word, a phrase is only found whole.
  const words = ` ${text.toLowerCase().replaceAll("’", "'").match(WORD)?.join(" ") ?? ""} `;
  const bitsOf = (phrases: string[]): number =>
    phrases.reduce(
      (bits, phrase, i) => (words.includes(` ${phrase} `) ? bits | (1 << i) : bits),
      0,
    );
  return {
    words,
    markers: bitsOf(MARKERS),
    firstSides: bitsOf(ANTONYMS.map((pair) => pair[0])),
    secondSides: bitsOf(ANTONYMS.map((pair) => pair[1])),
  };
}

/** Why two texts say opposite things, or null. */
export function opposedWording(one: Wording, other: Wording): string | null {
  const marker = firstAmong(MARKERS, one.markers ^ other.markers);
  if (marker) return `Negation marker '${marker}' present in one but not the other`;
  const split = (one.firstSides & other.secondSides) | (one.secondSides & other.firstSides);
  const pair = firstAmong(ANTONYMS, split);
  if (!pair || one.words === other.words) return null;
  return `Antonym pair detected: '${pair[0]}' vs '${pair[1]}'`;
}

function firstAmong<Item>(items: readonly Item[], bits: number): Item | undefined {
  return bits === 0 ? undefined : items.find((_, i) => bits & (1 << i));
}
