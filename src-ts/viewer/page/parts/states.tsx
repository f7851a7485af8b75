// What stands in for content: while it loads, when there is none, and when it cannot be had.

import { type LucideIcon, SearchX, TriangleAlert } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import { formatCount } from "../format.js";
import type { Query } from "../live.js";

/** Grey lines in the place of rows. */
export function Skeleton({ rows = 4 }: { rows?: number }): JSX.Element {
  return (
    <div class="skeleton" role="status" aria-label="Loading" aria-busy="true">
      {Array.from({ length: rows }, (_, row) => (
        <div key={row} />
      ))}
    </div>
  );
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  children?: ComponentChildren;
}

/** Says that there is nothing here, and what would put something here. */
export function Empty({ icon: Icon, title, children }: EmptyProps): JSX.Element {
  return (
    <div class="empty">
      <Icon />
      <h2>{title}</h2>
      <p>{children}</p>
    </div>
  );
}

/** A query's error, and a way to try again. */
export function Failed({ query }: { query: Pick<Query<unknown>, "error" | "retry"> }): JSX.Element {
  const isMissing = query.error?.code?.endsWith("_NOT_FOUND");
  return (
    <div class={isMissing ? "empty" : "empty failed"} role="alert">
      {isMissing ? <SearchX /> : <TriangleAlert />}
      <h2>{isMissing ? "Not found" : "This could not be loaded"}</h2>
      <p>{query.error?.message}</p>
      {!isMissing && (
        <button type="button" onClick={query.retry}>
          Try again
        </button>
      )}
    </div>
  );
}

interface LoadedProps<Data> {
  query: Query<Data>;
  rows?: number;
  children(data: Data): ComponentChildren;
}

/** Shows a query's data. What it showed before stays, dimmed, while the next is on its way. */
export function Loaded<Data>({ query, rows, children }: LoadedProps<Data>): JSX.Element {
  if (query.error) return <Failed query={query} />;
  if (query.data === undefined) return <Skeleton rows={rows} />;
  return (
    <div class="loaded" aria-busy={query.loading}>
      {children(query.data)}
    </div>
  );
}

interface SectionProps {
  title: string;
  count?: number | null;
  children: ComponentChildren;
}

/** A part of a page, under a heading. */
export function Section({ title, count, children }: SectionProps): JSX.Element {
  return (
    <section class="section" aria-label={title}>
      <h2>
        {title} {count ? <small>{formatCount(count)}</small> : null}
      </h2>
      {children}
    </section>
  );
}
