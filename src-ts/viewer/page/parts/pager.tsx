// A list's place is in the URL, as the cursors of the pages that lead to it.

import { ChevronLeft, ChevronRight } from "lucide-preact";
import type { JSX } from "preact";
import { go, hrefWith, route } from "../route.js";

/** The cursor of the page that the list of this name is on. */
export function cursorOf(name = "page"): string | undefined {
  return route.value.params.getAll(name).at(-1);
}

interface PagerProps {
  /** The cursor of the next page. */
  next: string | null;
  name?: string;
  nextLabel?: string;
}

/** Previous and Next, if there is more than one page. */
export function Pager({ next, name = "page", nextLabel = "Next" }: PagerProps): JSX.Element | null {
  const cursors = route.value.params.getAll(name);
  if (next === null && cursors.length === 0) return null;
  const turn = (to: string[], button: HTMLElement): void => {
    go(hrefWith({ [name]: to }));
    const list = button.closest(".loaded");
    if (list && list.getBoundingClientRect().top < 0) list.scrollIntoView();
  };
  return (
    <div class="pager">
      <button
        type="button"
        disabled={cursors.length === 0}
        onClick={(event) => turn(cursors.slice(0, -1), event.currentTarget)}
      >
        <ChevronLeft /> Previous
      </button>
      <span>Page {cursors.length + 1}</span>
      <button
        type="button"
        disabled={next === null}
        onClick={(event) => {
          // A second click, before the page has loaded, has the same cursor to offer.
          if (next !== null && next !== cursors.at(-1))
            turn([...cursors, next], event.currentTarget);
        }}
      >
        {nextLabel} <ChevronRight />
      </button>
    </div>
  );
}
