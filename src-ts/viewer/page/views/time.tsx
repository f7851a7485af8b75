import { History, Search } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { DayCount } from "../../protocol.js";
import { DAY_MS, formatCount, formatDay, isoDay, parseDay } from "../format.js";
import { useQuery } from "../live.js";
import { DayInput, FacetMenu, filterInUrl, narrow } from "../parts/filters.js";
import { MemoryList } from "../parts/memory-list.js";
import { cursorOf, Pager } from "../parts/pager.js";
import { Empty, Failed, Loaded, Section } from "../parts/states.js";
import { href, param, route, useTitle } from "../route.js";
import { useStore } from "../store.js";
import { TimeChart } from "./time-chart.js";

/** How long the slider rests before the store is asked about its day. */
const PAUSE_MS = 120;

/** Memories over time, and the store as it was on a day. */
export function TimeView(): JSX.Element {
  useStore(route);
  useTitle("Time");
  const filter = { ...filterInUrl(), asOf: undefined };
  const ever = useQuery("days", { filter, includeDeleted: true });
  return (
    <div class="page">
      <header class="heading">
        <div>
          <h1>Time</h1>
          <p>Go back to a day, and see what the agent knew.</p>
        </div>
        <div class="filters">
          <FacetMenu name="scope" />
          <FacetMenu name="tag" />
        </div>
      </header>
      <Loaded query={ever}>
        {(days) =>
          days.length > 0 ? (
            <Travel ever={days} />
          ) : (
            <Empty icon={History} title="Nothing has happened yet">
              Once there are memories here, this charts when they happened.
            </Empty>
          )
        }
      </Loaded>
    </div>
  );
}

function sum(days: DayCount[]): number {
  return days.reduce((total, [, count]) => total + count, 0);
}

function Travel({ ever }: { ever: DayCount[] }): JSX.Element {
  const { params } = useStore(route);
  const today = Math.floor(Date.now() / DAY_MS) * DAY_MS;
  const chosen = parseDay(param("asOf"));
  const [dragged, setDragged] = useState<number>();
  const day = dragged ?? chosen ?? today;
  const first = Math.min(ever[0]?.[0] ?? today, today - 6 * DAY_MS);
  const last = Math.max(ever.at(-1)?.[0] ?? today, today);

  const filter = filterInUrl();
  const held = useQuery("days", { filter });
  const list = useQuery("memories", { filter, cursor: cursorOf() });

  const travel = (to: number): void => {
    setDragged(undefined);
    narrow({ asOf: to === today ? undefined : isoDay(to) }, { replace: true });
  };
  useEffect(() => {
    const timer = dragged === undefined ? undefined : setTimeout(travel, PAUSE_MS, dragged);
    return () => clearTimeout(timer);
  }, [dragged]);

  const when = chosen === undefined ? "now" : `on ${formatDay(chosen)}`;
  return (
    <>
      <div class="card travel">
        <header>
          <p role="status" aria-busy={held.loading}>
            <b>{held.data ? formatCount(sum(held.data)) : "…"}</b> held {when}
            <small>of {formatCount(sum(ever))} ever stored</small>
          </p>
          <div class="actions">
            {chosen !== undefined && (
              <button type="button" onClick={() => travel(today)}>
                Back to now
              </button>
            )}
            <DayInput label="As the store was on" name="asOf" fallback={isoDay(today)} />
          </div>
        </header>
        {held.error && <Failed query={held} />}
        <TimeChart ever={ever} held={held.data ?? []} first={first} last={last} day={day}>
          <input
            type="range"
            aria-label="Day"
            aria-valuetext={formatDay(day)}
            min={first / DAY_MS}
            max={last / DAY_MS}
            value={day / DAY_MS}
            onInput={(event) => setDragged(event.currentTarget.valueAsNumber * DAY_MS)}
          />
        </TimeChart>
      </div>
      <Section title={`Held ${when}`}>
        <a class="aside" href={href("memories", { page: undefined }, params)}>
          <Search /> Search these
        </a>
        <Loaded query={list}>
          {({ items, cursor }) => (
            <>
              {items.length > 0 ? <MemoryList hits={items} /> : <p class="none">Nothing.</p>}
              <Pager next={cursor} />
            </>
          )}
        </Loaded>
      </Section>
    </>
  );
}
