import { Search } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

const PAUSE_MS = 120;

interface SearchBoxProps {
  label: string;
  placeholder?: string;
  value: string;
  /** Called when typing pauses. */
  onSearch(text: string): void;
  /** Whether `/` goes to it. */
  main?: boolean;
  /** Whether it takes the focus when it appears. */
  focused?: boolean;
}

/** A box that searches as one types. The down arrow leads into its list. */
export function SearchBox(props: SearchBoxProps): JSX.Element {
  const { label, placeholder = label, value, main, focused } = props;
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  const onSearch = useRef(props.onSearch);
  onSearch.current = props.onSearch;

  // The value also changes from outside, as with Back. It must never replace newer typing.
  useLayoutEffect(() => {
    if (input.current && timer.current === undefined) input.current.value = value;
  }, [value]);
  useLayoutEffect(() => {
    if (focused) input.current?.focus();
    return () => clearTimeout(timer.current);
  }, []);

  function typed(text: string): void {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => {
      timer.current = undefined;
      onSearch.current(text);
    }, PAUSE_MS);
  }

  return (
    <label class={main ? "search main" : "search"}>
      <Search />
      <input
        ref={input}
        type="search"
        aria-label={label}
        placeholder={placeholder}
        autocomplete="off"
        spellcheck={false}
        data-key={main ? "/" : undefined}
        onInput={(event) => typed(event.currentTarget.value)}
      />
      {main && <kbd>/</kbd>}
    </label>
  );
}
