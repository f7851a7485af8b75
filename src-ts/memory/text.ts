// Stored text as it is measured, cut and placed in a layout. Lengths are in code points.

/** How many code points a well-formed text has. */
export function lengthOf(text: string): number {
  let length = text.length;
  for (let i = 0; i < text.length; i++) if ((text.charCodeAt(i) & 0xfc00) === 0xdc00) length--;
  return length;
}

/** The first `length` code points. */
export function firstOf(text: string, length: number): string {
  if (text.length <= length) return text;
  return Array.from(text.slice(0, length * 2))
    .slice(0, length)
    .join("");
}

/** A text with no line break or control character, so that it cannot open a section of a layout. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}
