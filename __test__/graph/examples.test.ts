import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { openGraph } from "../support/graph.js";
import { tempPath } from "../support/temp.js";

it.each([
  [
    "knowledge-graph",
    4,
    [
      "Lin owns: Ledger",
      "A change to Ledger concerns: Atlas, Lin, Ada",
      "From Ada to Lin: Ada, Atlas, Ledger, Lin",
    ],
  ],
  [
    "project-memory",
    7,
    [
      "Queue uploads",
      "  SUPPORTS: Uploads time out when the worker pool is full",
      "    DERIVED_FROM: logs/incident-12.txt",
      "Recalled from logs/incident-12.txt",
    ],
  ],
  [
    "les-miserables",
    77,
    [
      "77 characters, 254 pairs",
      "Valjean meets 36",
      "Gavroche meets 22",
      "Marius meets 19",
      "Napoleon - Myriel - Valjean - Gavroche",
    ],
  ],
])("examples/%s.mjs runs", (name, nodeCount, lines) => {
  const script = fileURLToPath(new URL(`../../examples/${name}.mjs`, import.meta.url));
  const path = tempPath();
  const output = execFileSync(process.execPath, [script, path], { encoding: "utf8" });
  expect(output.trimEnd().split("\n")).toEqual(lines);
  expect(openGraph(path).nodeCount()).toBe(nodeCount);
});
