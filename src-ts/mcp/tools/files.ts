// The tools that read graph files. Their reports are those of the commands of the same names.

import { z } from "zod";
import { EDGE_STRATEGIES, NODE_CONFLICT_POLICIES } from "../../graph/arguments.js";
import { windowOf, withCursor } from "../budget.js";
import { diff, manifest, mergePreview } from "../graph/files.js";
import type { ServedGraph } from "../graph/read.js";
import { defineTool, type Tool } from "../tool.js";
import { anyObject, cursorIn, cursorOut, texts } from "./fields.js";

const file = z.string().describe("A .loci or .liel file under the database's folder");
const COMPARISON = {
  left: file,
  right: file,
  nodeKey: texts.optional().describe("The properties that identify a node"),
  identityRules: z.record(z.string(), texts).optional().describe("Or those for each label"),
  identityRulesPath: z.string().optional().describe("Or a JSON file of such rules"),
  cursor: cursorIn,
};

const side = z.object({ path: z.string(), nodes: z.int(), edges: z.int() });
const names = z.array(z.union([z.int(), z.string()]));
const differences = z.object({ added: names, removed: names, changed: names });
const idMap = z.record(z.string(), z.int());

/** `loci_diff`, `loci_merge_preview` and `loci_manifest`. */
export function fileTools(served: ServedGraph): Tool[] {
  return [
    defineTool({
      name: "loci_diff",
      title: "Compare two files",
      description:
        "The nodes and edges that two graph files differ in, by id unless a key or rules are given. 'Added' is only on the right.",
      effect: "read",
      input: COMPARISON,
      output: {
        changed: z.boolean(),
        left: side,
        right: side,
        nodes: differences,
        edges: differences,
        cursor: cursorOut,
      },
      run: ({ cursor, ...files }) => withCursor(diff(served, files, windowOf(cursor))),
    }),
    defineTool({
      name: "loci_merge_preview",
      title: "Preview a merge",
      description:
        "What merging the right file into the left would do, with its conflicts and warnings. It writes nothing.",
      effect: "read",
      input: {
        ...COMPARISON,
        edgeStrategy: z.enum(EDGE_STRATEGIES).optional(),
        onNodeConflict: z.enum(NODE_CONFLICT_POLICIES).optional(),
      },
      output: {
        can_merge: z.boolean(),
        conflicts: z.array(anyObject),
        warnings: z.array(anyObject),
        nodes_created: z.int(),
        nodes_reused: z.int(),
        edges_created: z.int(),
        edges_reused: z.int(),
        node_id_map: idMap,
        edge_id_map: idMap,
        cursor: cursorOut,
      },
      run: ({ cursor, ...plan }) => withCursor(mergePreview(served, plan, windowOf(cursor))),
    }),
    defineTool({
      name: "loci_manifest",
      title: "List a graph",
      description: "Every node and then every edge of a graph, in a fixed order and in pages.",
      effect: "read",
      input: { source: file.optional().describe("By default, the served file"), cursor: cursorIn },
      output: {
        manifest_version: z.int(),
        node_count: z.int(),
        edge_count: z.int(),
        nodes: z.array(anyObject),
        edges: z.array(anyObject),
        cursor: cursorOut,
      },
      run: ({ source, cursor }) => withCursor(manifest(served, source, windowOf(cursor))),
    }),
  ];
}
