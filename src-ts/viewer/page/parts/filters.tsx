// Controls that narrow a view. Each keeps its value in the URL.

import { ChevronDown, X } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { CountField } from "../../../index.js";
import type { MemoryFilter } from "../../protocol.js";
import { endOfDay, formatCount, formatDay, parseDay } from "../format.js";
import { useQuery } from "../live.js";
import { go, hrefWith, type Params, param } from "../route.js";
import { SearchBox } from "./search-box.js";
import { Loaded } from "./states.js";

const FACETS = {
  scope: { label: "Scope", field: "scope" },
  tag: { label: "Tag", field: "entity" },
  type: { label: "Type", field: "type" },
  author: { label: "Author", field: "author" },
  thread: { label: "Thread", field: "thread" },
} satisfies Record<string, { label: string; field: CountField }>;

/** The name in the URL of a field that memories can be narrowed by. */
export type FacetName = keyof typeof FACETS;

const DATES = { from: "Happened from", until: "Happened until", asOf: "As the store was on" };

/** The filter that the URL holds. */
export function filterInUrl(): MemoryFilter {
  const [from, until, asOf] = Object.keys(DATES).map((name) => parseDay(param(name)));
  const tag = param("tag");
  return {
    scope: param("scope"),
    entities: tag === undefined ? undefined : [tag],
    type: param("type"),
    author: param("author"),
    thread: param("thread"),
    after: from === undefined ? undefined : new Date(from).toISOString(),
    before: until === undefined ? undefined : endOfDay(until),
    asOf: asOf === undefined ? undefined : endOfDay(asOf),
  };
}

/** Changes what a list shows, and goes back to its first page. */
export function narrow(changes: Params, { replace = false } = {}): void {
  go(hrefWith({ ...changes, page: undefined, focus: undefined }), { replace });
}

interface MenuProps {
  label: string;
  value?: string;
  onClear?(): void;
  children(close: () => void): ComponentChildren;
}

/** A pill that shows a setting, and opens a panel to change it. */
function Menu({ label, value, onClear, children }: MenuProps): JSX.Element {
  const [open, setOpen] = useState(false);
  const menu = useRef<HTMLDivElement>(null);
  const close = (): void => {
    setOpen(false);
    menu.current?.querySelector("button")?.focus();
  };
  useEffect(() => {
    if (!open) return;
    const ended = new AbortController();
    const options = { signal: ended.signal, capture: true };
    const leave = ({ target }: Event): void => {
      if (target instanceof Node && !menu.current?.contains(target)) setOpen(false);
    };
    addEventListener("pointerdown", leave, options);
    addEventListener("focusin", leave, options);
    addEventListener("keydown", ({ key }) => key === "Escape" && close(), options);
    return () => ended.abort();
  }, [open]);

  return (
    <div class={value ? "menu set" : "menu"} ref={menu}>
      <button type="button" aria-expanded={open} onClick={() => setOpen(!open)}>
        {label} {value ? <strong>{value}</strong> : <ChevronDown />}
      </button>
      {value && onClear && (
        <button type="button" class="clear" aria-label={`Clear ${label}`} onClick={onClear}>
          <X />
        </button>
      )}
      {open && (
        <div class="popover" data-rows>
          {children(close)}
        </div>
      )}
    </div>
  );
}

interface FacetMenuProps {
  name: FacetName;
  /** By default the choice narrows the view. */
  onPick?(value: string | undefined): void;
}

/** Chooses a scope, a tag or the like from those in use. */
export function FacetMenu({ name, onPick }: FacetMenuProps): JSX.Element {
  const pick = onPick ?? ((value) => narrow({ [name]: value }));
  return (
    <Menu label={FACETS[name].label} value={param(name)} onClear={() => pick(undefined)}>
      {(close) => (
        <FacetValues
          name={name}
          onPick={(value) => {
            close();
            pick(value);
          }}
        />
      )}
    </Menu>
  );
}

function FacetValues({ name, onPick }: Required<FacetMenuProps>): JSX.Element {
  const [text, setText] = useState("");
  const query = useQuery("facet", { field: FACETS[name].field, text });
  return (
    <>
      <SearchBox label={`Find ${name}s`} value={text} onSearch={setText} focused />
      <Loaded query={query} rows={2}>
        {(values) => (
          <div class="options">
            {values.map(({ value, count }) => (
              <button type="button" key={value} data-row onClick={() => onPick(value)}>
                <span>{value}</span> <small>{formatCount(count)}</small>
              </button>
            ))}
            {values.length === 0 && <p class="none">No {name}s found.</p>}
          </div>
        )}
      </Loaded>
    </>
  );
}

interface DayInputProps {
  label: string;
  /** The parameter that holds the day. */
  name: string;
  fallback?: string;
}

/** A date input that narrows the view. */
export function DayInput({ label, name, fallback = "" }: DayInputProps): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const day = param(name) ?? fallback;
  // Setting the value of a date that is being typed would start its field again.
  useEffect(() => {
    if (input.current && document.activeElement !== input.current) input.current.value = day;
  }, [day]);
  return (
    <label class="field">
      <span>{label}</span>
      <input
        ref={input}
        type="date"
        max="9999-12-31"
        onInput={(event) => narrow({ [name]: event.currentTarget.value }, { replace: true })}
      />
    </label>
  );
}

/** Chooses when the memories happened, and on which day to see the store. */
export function DatesMenu(): JSX.Element {
  const summary = Object.keys(DATES).flatMap((name) => {
    const day = parseDay(param(name));
    return day === undefined ? [] : `${name === "asOf" ? "as of" : name} ${formatDay(day)}`;
  });
  return (
    <Menu
      label="Dates"
      value={summary.join(", ")}
      onClear={() => narrow({ from: undefined, until: undefined, asOf: undefined })}
    >
      {() => (
        <div class="dates">
          {Object.entries(DATES).map(([name, label]) => (
            <DayInput key={name} name={name} label={label} />
          ))}
        </div>
      )}
    </Menu>
  );
}
