// The keyboard. A control takes part by naming its key in `data-key`, or by being a `data-row`.

/** What the help shows. */
export const SHORTCUTS: [keys: string[], does: string][] = [
  [["/"], "Search"],
  [["↓", "↑"], "Move through a list, from its search box"],
  [["j", "k"], "Next and previous row"],
  [["1", "–", "6"], "Go to a view, in the order of the menu"],
  [["c"], "Correct the memory"],
  [["g"], "Show the memory or node in the graph"],
  [["u"], "Undo, while that is on offer"],
  [["t"], "Change the theme"],
  [["Esc"], "Leave a box, or close a menu"],
  [["?"], "This list"],
];

function moveThroughRows(from: HTMLElement, step: number): boolean {
  const within = from.closest("[data-rows]") ?? document;
  const rows = [...within.querySelectorAll<HTMLElement>("[data-row]")];
  const next = rows[rows.indexOf(from) + step] ?? (step < 0 && within.querySelector("input"));
  if (next) next.focus();
  return Boolean(next);
}

function press(key: string): boolean {
  const control = [...document.querySelectorAll<HTMLElement>("[data-key]")].findLast(
    (element) => element.dataset.key === key,
  );
  if (control instanceof HTMLInputElement) {
    control.focus();
    control.select();
  } else control?.click();
  return control !== undefined;
}

function handle({ key, target }: KeyboardEvent): boolean {
  const from = target as HTMLElement;
  if (key === "ArrowDown" || key === "ArrowUp") {
    const inList = from.matches("[data-row], input[type=search]");
    return inList && moveThroughRows(from, key === "ArrowDown" ? 1 : -1);
  }
  if (from.matches("input:not([type=range]), textarea")) {
    if (key === "Escape") from.blur();
    return key === "Escape";
  }
  if (key === "j" || key === "k") return moveThroughRows(from, key === "j" ? 1 : -1);
  return press(key);
}

/** Starts to obey the shortcuts. */
export function listenForKeys(): void {
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
    if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
    if (handle(event)) event.preventDefault();
  });
}
