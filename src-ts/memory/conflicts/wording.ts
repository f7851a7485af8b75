// Words that turn a statement around. English only.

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

/** A text's words in lower case, each between spaces, so that a phrase is found only whole. */
export function spacedWords(text: string): string {
  const folded = text.toLowerCase().replaceAll("’", "'");
  return ` ${folded.match(/[\p{L}\p{M}\p{N}_]+(?:'t(?![\p{L}\p{N}]))?/gu)?.join(" ") ?? ""} `;
}

/** Why two texts, given as `spacedWords`, say opposite things, or null. */
export function opposedWording(first: string, second: string): string | null {
  if (first === second) return null;
  const has = (text: string, phrase: string): boolean => text.includes(` ${phrase} `);
  for (const marker of MARKERS) {
    if (has(first, marker) !== has(second, marker)) {
      return `Negation marker '${marker}' present in one but not the other`;
    }
  }
  for (const [one, other] of ANTONYMS) {
    if ((has(first, one) && has(second, other)) || (has(first, other) && has(second, one))) {
      return `Antonym pair detected: '${one}' vs '${other}'`;
    }
  }
  return null;
}
