import { plural } from "./terminal.js";

const REDRAW_MS = 100;
const BAR_CELLS = 20;
const CLEAR_LINE = "\r\u001b[2K";

/** Tells the bar that `done` items are finished, out of `total` if that is known. */
export type ShowProgress = (done: number, total?: number | null) => void;

/** A bar of `cells` characters, filled to `share` (0 to 1). */
export function bar(share: number, cells: number): string {
  const filled = Math.max(0, Math.min(cells, Math.floor(share * cells)));
  return "█".repeat(filled) + "░".repeat(cells - filled);
}

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** The line that shows `done` of `total` items at `rate` items a second. */
export function progressLine(
  label: string,
  done: number,
  total: number | null,
  rate: number,
): string {
  const speed = `${Math.round(rate)}/s`;
  if (!total) return `${label} ${plural(done, "record")}  ${speed}`;
  const left = rate > 0 ? `  ${duration(Math.max(0, total - done) / rate)} left` : "";
  return `${label} ${bar(done / total, BAR_CELLS)} ${done}/${total}  ${speed}${left}`;
}

/** Runs `work` with a progress line on standard error, which only a terminal is shown. */
export async function withProgress<Result>(
  work: (progress: (label: string) => ShowProgress) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  const visible = stderr.isTTY && process.env.TERM !== "dumb";
  let drawnAt = performance.now();
  let drawn = false;
  let stage = { label: "", startedAt: 0, doneAtStart: 0 };
  try {
    return await work((label) => (done, total = null) => {
      const now = performance.now();
      if (stage.label !== label) {
        // There is no rate to show yet.
        stage = { label, startedAt: now, doneAtStart: done };
        return;
      }
      if (!visible || now - drawnAt < REDRAW_MS) return;
      const rate = ((done - stage.doneAtStart) * 1000) / Math.max(1, now - stage.startedAt);
      const line = progressLine(label, done, total, rate);
      stderr.write(CLEAR_LINE + line.slice(0, (stderr.columns || 80) - 1));
      drawnAt = now;
      drawn = true;
    });
  } finally {
    if (drawn) stderr.write(CLEAR_LINE);
  }
}
