// Numbers and times for people. Days are UTC's, as on the command line.

export const DAY_MS = 86_400_000;

const dateIn = (options: Intl.DateTimeFormatOptions) => {
  const format = new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options });
  return (time: string | number | Date): string => format.format(new Date(time));
};

/** "3 Mar 2026". */
export const formatDay = dateIn({ day: "numeric", month: "short", year: "numeric" });

/** "Mar 2026". */
export const formatMonth = dateIn({ month: "short", year: "numeric" });

const formatClock = dateIn({ hour: "2-digit", minute: "2-digit" });

/** "3 Mar 2026, 14:02 UTC". */
export function formatMoment(time: string): string {
  return `${formatDay(time)}, ${formatClock(time)} UTC`;
}

/** "5 minutes ago" within the last week, and the day otherwise. */
export function formatAge(time: string): string {
  const minutes = Math.trunc((Date.now() - Date.parse(time)) / 60_000);
  if (minutes < 0 || minutes >= 7 * 24 * 60) return formatDay(time);
  if (minutes === 0) return "just now";
  if (minutes < 60) return `${plural(minutes, "minute")} ago`;
  const hours = Math.floor(minutes / 60);
  return `${hours < 24 ? plural(hours, "hour") : plural(Math.floor(hours / 24), "day")} ago`;
}

/** "2026-03-03", as a date input and the URL hold a day. */
export function isoDay(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** The start of a day that is written as `isoDay` writes it. Anything else gives undefined. */
export function parseDay(day: string | undefined): number | undefined {
  const start = /^\d{4}-\d\d-\d\d$/.test(day ?? "") ? Date.parse(day as string) : Number.NaN;
  return Number.isNaN(start) ? undefined : start;
}

/** The last instant of the day that starts then, as ISO text. */
export function endOfDay(start: number): string {
  return new Date(start + DAY_MS - 1).toISOString();
}

/** "1,200". */
export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

/** "1 link", "1,200 links". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** "1 memory", "1,200 memories". */
export function memoryCount(count: number): string {
  return plural(count, "memory", "memories");
}

/** "4.2 MiB". */
export function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1024)) / 10), 4);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${"KMGT"[power - 1]}iB`;
}

/** "nearbyMeaning" as "Nearby meaning". */
export function inWords(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ");
  return words.charAt(0).toUpperCase() + words.slice(1).toLowerCase();
}
