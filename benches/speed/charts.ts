// Draws the benchmark's two charts as SVG.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Bench, Point } from "./bench.js";

/** Below this recall a search is of no interest. */
const LEAST_RECALL = 0.97;

async function draw(path: string, title: string, values: Point[], x: object, yTitle: string) {
  if (values.length === 0) return;
  const spec: TopLevelSpec = {
    title,
    width: 560,
    height: 320,
    background: "white",
    data: { values },
    mark: { type: "line", point: { size: 70, filled: true } },
    encoding: {
      x: { field: "x", type: "quantitative", ...x },
      y: { field: "y", type: "quantitative", scale: { type: "log" }, title: yTitle },
      color: { field: "series", type: "nominal", title: null },
    },
  };
  writeFileSync(path, await new View(parse(compile(spec).spec), { renderer: "none" }).toSVG());
  console.log(`Drew ${path}`);
}

/** Draws those that the run has points for. */
export async function drawCharts({ charts, rows }: Bench, folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  await draw(
    join(folder, "latency-recall.svg"),
    `Top 10 of ${rows.count.toLocaleString("en-US")} vectors: lower and further right is better`,
    charts.recall.filter(({ x }) => x >= LEAST_RECALL),
    { title: "Recall@10", scale: { domain: [LEAST_RECALL, 1] } },
    "Median, ms",
  );
  await draw(
    join(folder, "cost-size.svg"),
    "Cost against size",
    charts.size,
    { title: "Memories", scale: { type: "log" } },
    "Time",
  );
}
