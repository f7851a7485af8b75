import type { JSX } from "preact";

/** The words of a text, in lower case. */
export function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

/** A text with some of its words marked. `test` is given each word in lower case. */
export function Marked(props: { text: string; test(word: string): boolean }): JSX.Element {
  // Splitting on a group leaves the words at the odd places.
  const parts = props.text.split(/([\p{L}\p{M}\p{N}]+)/u);
  return (
    <>
      {parts.map((part, index) =>
        index % 2 === 1 && props.test(part.toLowerCase()) ? <mark key={index}>{part}</mark> : part,
      )}
    </>
  );
}
