// Benchmarks print Markdown, so that a result goes into the docs as it is.

import { availableParallelism, cpus, loadavg, totalmem } from "node:os";

/** The hardware and the runtime, and the load, which tells a quiet run from a noisy one. */
export function describeMachine(): string {
  return [
    cpus()[0]?.model.trim(),
    `${availableParallelism()} cores`,
    `${Math.round(totalmem() / 2 ** 30)} GiB`,
    `${process.platform}-${process.arch}`,
    `Node ${process.versions.node}`,
    `load ${loadavg()[0]?.toFixed(1)} at the start`,
  ].join(", ");
}

/** Prints a table. Fractions get three significant digits; pass a string for anything else. */
export function printTable(header: string[], rows: (string | number)[][]): void {
  const lines = [header, header.map(() => "---"), ...rows];
  console.log(`\n${lines.map((line) => `| ${line.map(cell).join(" | ")} |`).join("\n")}\n`);
}

function cell(value: string | number): string {
  if (typeof value === "string") return value.replaceAll("|", "\\|");
  return value.toLocaleString(
    "en-US",
    Number.isInteger(value) ? {} : { maximumSignificantDigits: 3 },
  );
}
