import { scaleLinear, scaleUtc } from "d3-scale";
import { type TimeInterval, utcDay, utcMonday, utcMonth, utcYear } from "d3-time";
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { DayCount } from "../../protocol.js";
import { DAY_MS, formatCount, formatDay, formatMonth } from "../format.js";

const HEIGHT = 210;
const MARGIN = { top: 26, right: 10, bottom: 24, left: 44 };
const NARROWEST_BAR = 7;

interface Period {
  name: string;
  interval: TimeInterval;
  format(start: Date): string;
}

/** The shortest period of which no more than `bars` cover the days. */
function periodFor(days: number, bars: number): Period {
  if (days <= bars) return { name: "day", interval: utcDay, format: formatDay };
  if (days / 7 <= bars) {
    return { name: "week", interval: utcMonday, format: (start) => `Week of ${formatDay(start)}` };
  }
  if (days / 30 <= bars) return { name: "month", interval: utcMonth, format: formatMonth };
  const years = Math.ceil(days / 365 / bars);
  return {
    name: years === 1 ? "year" : `${years} years`,
    interval: utcYear.every(years) ?? utcYear,
    format: (start) => String(start.getUTCFullYear()),
  };
}

function totals(days: DayCount[], interval: TimeInterval): Map<number, number> {
  const sums = new Map<number, number>();
  for (const [day, count] of days) {
    const start = interval.floor(new Date(day)).getTime();
    sums.set(start, (sums.get(start) ?? 0) + count);
  }
  return sums;
}

interface TimeChartProps {
  /** Every memory that was ever stored, and those that were held on `day`. */
  ever: DayCount[];
  held: DayCount[];
  first: number;
  last: number;
  day: number;
  /** A slider from `first` to `last`, which is laid along the axis. */
  children: ComponentChildren;
}

/** Bars of memories by when they happened, with a line at the chosen day. */
export function TimeChart({ ever, held, first, last, day, children }: TimeChartProps): JSX.Element {
  const figure = useRef<HTMLElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(figure.current?.clientWidth ?? 0));
    if (figure.current) observer.observe(figure.current);
    return () => observer.disconnect();
  }, []);

  const [left, right] = [MARGIN.left, Math.max(width - MARGIN.right, MARGIN.left + 100)];
  const base = HEIGHT - MARGIN.bottom;
  const { name, interval, format } = periodFor(
    (last - first) / DAY_MS + 1,
    (right - left) / NARROWEST_BAR,
  );
  const [all, kept] = [totals(ever, interval), totals(held, interval)];
  const end = interval.offset(interval.floor(new Date(last)));
  const x = scaleUtc([interval.floor(new Date(first)), end], [left, right]).clamp(true);
  const y = scaleLinear([0, Math.max(...all.values())], [base, MARGIN.top]).nice(3);
  const tickCount = Math.min(Math.floor((right - left) / 90), 7);
  const placeOf = (start: number): number => x(start + DAY_MS / 2);

  return (
    <figure class="chart" ref={figure}>
      <svg width={width} height={HEIGHT} role="img" aria-label={`Memories per ${name}`}>
        {y
          .ticks(3)
          .filter(Number.isInteger)
          .map((tick) => (
            <g key={tick} class="grid">
              <line x1={left} x2={right} y1={y(tick)} y2={y(tick)} />
              <text x={left - 8} y={y(tick) + 4} text-anchor="end">
                {tick.toLocaleString("en", { notation: "compact" })}
              </text>
            </g>
          ))}
        {x.ticks(tickCount).map((tick) => (
          <text key={+tick} x={Math.min(x(tick), right - 14)} y={HEIGHT - 4} text-anchor="middle">
            {tickLabel(tick)}
          </text>
        ))}
        {[...all].map(([start, count]) => {
          const span = x(interval.offset(new Date(start))) - x(start);
          const size = Math.min(span * 0.76, 48);
          const bar = { x: x(start) + (span - size) / 2, width: size, rx: Math.min(size / 4, 3) };
          // Even one memory among thousands leaves a mark.
          const tall = (value: number) => {
            const height = value === 0 ? 0 : Math.max(base - y(value), 2);
            return { y: base - height, height };
          };
          const heldCount = kept.get(start) ?? 0;
          return (
            <g key={start} class="bar">
              <title>
                {`${format(new Date(start))}: ${formatCount(heldCount)} held of ${formatCount(count)}`}
              </title>
              <rect {...bar} {...tall(count)} />
              <rect {...bar} {...tall(heldCount)} class="held" />
            </g>
          );
        })}
        <g class="marker">
          <line x1={placeOf(day)} x2={placeOf(day)} y1={MARGIN.top - 8} y2={base} />
          <text x={Math.max(Math.min(placeOf(day), right - 30), left)} y={11} text-anchor="middle">
            {formatDay(day)}
          </text>
        </g>
      </svg>
      <div
        class="slider"
        style={{ marginLeft: `${placeOf(first)}px`, width: `${placeOf(last) - placeOf(first)}px` }}
      >
        {children}
      </div>
      <figcaption>
        <span>
          <i class="dot held" /> Held
        </span>
        <span>
          <i class="dot" /> Stored later, or forgotten by then
        </span>
        <span>Per {name}, by when they happened (UTC)</span>
      </figcaption>
    </figure>
  );
}

function tickLabel(tick: Date): string {
  if (+utcYear(tick) === +tick) return String(tick.getUTCFullYear());
  const [date, month] = formatDay(tick).split(" ");
  return date === "1" ? `${month}` : `${date} ${month}`;
}
