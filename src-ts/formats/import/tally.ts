import type { ImportReport } from "../types.js";

/** How many bad records, and how many notes, are told one by one. */
const MAX_TOLD = 20;

/** Counts what an import adds and leaves out, and gathers its warnings. */
export class Tally {
  added = 0;
  unchanged = 0;
  links = 0;
  readonly graph = { node: 0, edge: 0 };
  readonly #skipped = new Map<string, number>();
  readonly #notes = new Set<string>();
  readonly #faults: string[] = [];
  #untoldNotes = 0;

  /** `reason` is a plural, such as "messages without text". */
  skip(reason: string): void {
    this.#skipped.set(reason, (this.#skipped.get(reason) ?? 0) + 1);
  }

  invalid(message: string): void {
    this.skip("invalid records");
    if (this.#faults.length < MAX_TOLD) this.#faults.push(message);
  }

  note(message: string): void {
    if (this.#notes.size < MAX_TOLD) this.#notes.add(message);
    else if (!this.#notes.has(message)) this.#untoldNotes++;
  }

  report(): Omit<ImportReport, "format"> {
    const warnings = [
      ...this.#notes,
      ...(this.#untoldNotes > 0 ? [`${this.#untoldNotes} more warnings are not shown.`] : []),
      ...this.#faults,
      ...[...this.#skipped].map(([reason, count]) => `Skipped ${reason}: ${count}.`),
    ];
    return {
      added: this.added,
      unchanged: this.unchanged,
      skipped: [...this.#skipped.values()].reduce((sum, count) => sum + count, 0),
      ...(warnings.length > 0 && { warnings }),
    };
  }
}
