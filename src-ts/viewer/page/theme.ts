import { Store } from "./store.js";

/** A set of colours. */
export type Theme = "light" | "dark";

const system = matchMedia("(prefers-color-scheme: dark)");

function chosen(): Theme | null {
  try {
    const stored = localStorage.getItem("theme");
    return stored === "light" || stored === "dark" ? stored : null;
  } catch {
    return null;
  }
}

function preferred(): Theme {
  return chosen() ?? (system.matches ? "dark" : "light");
}

function apply(next: Theme): void {
  document.documentElement.dataset.theme = next;
  theme.value = next;
}

/** The theme in use: the system's, until the other is chosen. */
export const theme = new Store(preferred());
apply(theme.value);
system.addEventListener("change", () => apply(preferred()));

/** Changes to the other theme, and remembers that. */
export function toggleTheme(): void {
  apply(theme.value === "dark" ? "light" : "dark");
  try {
    localStorage.setItem("theme", theme.value);
  } catch {
    // With storage blocked, the choice lasts until the page is reloaded.
  }
}

/** The present value of one of the style sheet's colours. */
export function themeColor(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

const PALETTE_SIZE = 9;
const labelColors = new Map([["Memory", 0]]);

/** The name of a label's colour. Labels take them in the order in which the page meets them. */
export function labelColor(label = ""): string {
  if (label === "") return "faint";
  if (!labelColors.has(label)) labelColors.set(label, 1 + ((labelColors.size - 1) % PALETTE_SIZE));
  return `label-${labelColors.get(label)}`;
}
