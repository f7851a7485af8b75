// liel's tools that read files.

import { z } from "zod";
import { EDGE_STRATEGIES, NODE_CONFLICT_POLICIES } from "../../graph/arguments.js";
import { type Comparison, diff, manifest, mergePreview } from "../graph/files.js";
import type { ServedGraph } from "../graph/read.js";
import { Refusal } from "../graph/refusal.js";
import type { Arguments, Tool } from "../tool.js";
import {
  defineLielTool,
  lielWindow,
  overflowCursor,
  parseParameter,
  text,
  withOverflow,
} from "./tool.js";

const file = z.string().describe("A .loci or .liel file under the served file's folder");
const COMPARISON = {
  left: file,
  right: file,
  node_key_json: text('A JSON array of the properties that identify a node, such as ["path"]'),
  identity_rules_path: text("Or a JSON file of such properties for each label"),
  cursor: overflowCursor,
};

function comparisonOf(args: Arguments<typeof COMPARISON>): Comparison {
  const keys = parseParameter(args.node_key_json, "node_key_json") ?? [];
  if (!Array.isArray(keys) || keys.some((key) => typeof key !== "string")) {
    throw new Refusal("invalid_node_key_json", "node_key_json must be a JSON array of strings.");
  }
  const { left, right, identity_rules_path: identityRulesPath } = args;
  return { left, right, nodeKey: keys.length > 0 ? keys : undefined, identityRulesPath };
}

function choice<Choice extends string>(
  given: string | undefined,
  name: string,
  choices: readonly Choice[],
): Choice | undefined {
  if (!given || choices.includes(given as Choice)) return (given as Choice) || undefined;
  throw new Refusal(`invalid_${name}`, `${name} must be one of ${choices.join(", ")}.`);
}

/** `liel_diff`, `liel_merge_preview` and `liel_manifest`. */
export function lielFileTools(served: ServedGraph): Tool[] {
  return [
    defineLielTool({
      name: "liel_diff",
      title: "Compare two files",
      description: "The nodes and edges that two graph files differ in.",
      effect: "read",
      input: COMPARISON,
      run: (args) => withOverflow(diff(served, comparisonOf(args), lielWindow(args.cursor))),
    }),
    defineLielTool({
      name: "liel_merge_preview",
      title: "Preview a merge",
      description: "What merging the right file into the left would do. It writes nothing.",
      effect: "read",
      input: {
        ...COMPARISON,
        output_path: text("Only echoed in the report"),
        edge_strategy: text("append (the default) or idempotent"),
        on_node_conflict: text("keep_dst (the default), overwrite_from_src or merge_props"),
      },
      run(args) {
        const plan = {
          ...comparisonOf(args),
          output: args.output_path || undefined,
          edgeStrategy: choice(args.edge_strategy, "edge_strategy", EDGE_STRATEGIES),
          onNodeConflict: choice(args.on_node_conflict, "on_node_conflict", NODE_CONFLICT_POLICIES),
        };
        return withOverflow(mergePreview(served, plan, lielWindow(args.cursor)));
      },
    }),
    defineLielTool({
      name: "liel_manifest",
      title: "List a graph",
      description: "Every node and edge of a graph, in a fixed order.",
      effect: "read",
      input: { source: text("A file. By default, the served one"), cursor: overflowCursor },
      run: ({ source, cursor }) => withOverflow(manifest(served, source, lielWindow(cursor))),
    }),
  ];
}
