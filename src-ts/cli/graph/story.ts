// The text form of `trace`: a path told as the story of a decision.

import { firstText, nodeTitle } from "../../graph/reports/titles.js";
import type { TraceReport } from "../../graph/reports/trace.js";
import type { FlatNode } from "../../graph/types.js";
import { section } from "./output.js";

/** The lines of the story, whose empty parts are left out. */
export function tellTrace(report: TraceReport, withDiagram: boolean): string[] {
  const filter = report.edge_label ? [`Edge label filter: ${report.edge_label}`] : [];
  const path = report.path ?? [];
  const [start, end] = [path[0], path.at(-1)];
  if (!start || !end) {
    return ["Trace: (no path found)", ...filter, "", "No route under the given constraints."];
  }
  const targets = (label: string): FlatNode[] =>
    report.reasoning_branches.filter((edge) => edge.edge_label === label).map((e) => e.target);
  const options = targets("CONSIDERED").filter((node) => node.labels.includes("Option"));
  const taken = options.filter((option) => path.some((node) => node.id === option.id));
  const factors = [...targets("LEARNED_FROM"), ...targets("CONSTRAINED_BY"), ...taken];
  const rejected = options.filter((option) => !taken.includes(option));
  const decision = path.find((node) => node.labels.includes("Decision"));
  const reasons = ((decision && firstText(decision, "reason")) ?? "").split(";");
  const ticked = (texts: string[]): string[] =>
    texts.filter((text) => text.trim() !== "").map((text) => `✓ ${text.trim()}`);
  const steps = path.map((node, i) => (i === 0 ? step(node) : `→ ${step(node)}`));

  const parts = [
    [`Trace: ${firstText(start, "trace_prompt") ?? `${title(start)} → ${title(end)}`}`, ...filter],
    decision ? ["Decision found:", title(decision)] : [],
    section("Why", ticked(reasons)),
    section("Key factors", ticked(factors.map(keyFactor))),
    section("Rejected", rejected.map(rejection)),
    section("Implemented in", end.labels.includes("File") ? [step(end)] : []),
    section("Path", steps),
    withDiagram ? ["Mermaid:", ...report.mermaid.split("\n")] : [],
  ];
  return parts.filter((part) => part.length > 0).flatMap((part, i) => (i ? ["", ...part] : part));
}

function title(node: FlatNode): string {
  return nodeTitle({ id: node.id, labels: node.labels, properties: node });
}

function step(node: FlatNode): string {
  return (node.labels.includes("File") && firstText(node, "path")) || title(node);
}

function keyFactor(node: FlatNode): string {
  const summary = (node.labels.includes("Option") && firstText(node, "summary")) || "";
  const [firstPart, rest] = summary.split(" and ");
  return firstText(node, "key_factor") ?? ((rest !== undefined && firstPart) || title(node));
}

function rejection(option: FlatNode): string {
  const note = firstText(option, "rejection_note");
  return `✗ ${title(option).replace(/^Use /, "")}${note ? ` (${note})` : ""}`;
}
