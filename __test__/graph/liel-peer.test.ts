import { realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { formatExactJson, parseExactJson } from "../../src-ts/graph/exact-json.js";
import { diffFiles, mergeFiles, previewMergeFiles } from "../../src-ts/graph/files/compare.js";
import { convertFile } from "../../src-ts/graph/files/copy.js";
import { readGraph } from "../../src-ts/graph/files/input.js";
import { writeGraph } from "../../src-ts/graph/files/output.js";
import { Float } from "../../src-ts/graph/float.js";
import type { Graph } from "../../src-ts/graph/graph.js";
import { graphManifest } from "../../src-ts/graph/reports/manifest.js";
import { traceGraph } from "../../src-ts/graph/reports/trace.js";
import type { GraphProperties, GraphValue, Visit } from "../../src-ts/graph/types.js";
import { codeOf, ids } from "../support/graph.js";
import { tempFolder } from "../support/temp.js";
import { askLiel, type PeerCase } from "./liel-peer.js";

const SEED = Number(process.env.LOCI_TEST_SEED ?? 1);
const CASES = Number(process.env.LOCI_TEST_CASES ?? 20);
const RULES = { A: ["k"], B: ["k", "j"] };

// Python's idea of what is printable depends on its version, so these are all old characters.
const text = fc.string({
  unit: fc.constantFrom(..."ab'\"\\\n\t\0\x7f\xa0é\u200b\u2028～🌱"),
  maxLength: 4,
});
// liel takes 1, 1.0 and true for one value, so the kinds here never meet on a number.
const scalar = fc.oneof(
  fc.constantFrom(null, true, false, 2, 3, new Float(4), 562949953421312.25),
  fc.bigInt({ min: -(2n ** 63n), max: -10n }),
  fc.double({ min: 1e-12, max: 1e24, noNaN: true, noInteger: true }),
  fc.double({ min: 5, noNaN: true, noDefaultInfinity: true }).map((number) => new Float(number)),
  text,
);
const value: fc.Arbitrary<GraphValue> = fc.oneof(
  scalar,
  fc.array(scalar, { maxLength: 2 }),
  fc.dictionary(text, scalar, { maxKeys: 3 }),
);
const extras = fc.dictionary(fc.constantFrom("p", "q", "é"), value, { maxKeys: 2 });

/** Two graphs that share some keys. In an untidy pair, keys and labels may be missing or repeat. */
const pair = fc
  .record({
    keys: fc.uniqueArray(value, {
      minLength: 12,
      maxLength: 12,
      selector: (key) => formatExactJson(key),
    }),
    tidy: fc.nat(2),
  })
  .chain(({ keys, tidy }) => {
    const node = (k: GraphValue) =>
      fc.record({
        labels: tidy
          ? fc.constantFrom(["A"], ["C", "A"], ["B"])
          : fc.array(fc.constantFrom("A", "B", "C"), { maxLength: 2 }),
        properties: fc
          .tuple(
            extras,
            fc.constantFrom<GraphProperties[]>(
              { k, j: 2 },
              ...(tidy ? [] : [{ k }, { k: 2, j: 2 }, {}]),
            ),
          )
          .map(([extra, key]) => ({ ...extra, ...key })),
      });
    const id = fc.integer({ min: 1, max: 9 });
    const properties = fc.constantFrom<GraphProperties[]>(
      {},
      {},
      { w: 2 },
      { w: new Float(4), x: "'" },
    );
    const edge = fc.record({ from: id, to: id, label: fc.constantFrom("R", "R", "S"), properties });
    const graph = fc.record({
      nodes: fc
        .shuffledSubarray(keys, { minLength: 9, maxLength: 9 })
        .chain((own) => fc.tuple(...own.map(node))),
      edges: fc.array(edge, { minLength: 12, maxLength: 30, size: "max" }),
      deletedEdges: fc.uniqueArray(id, { maxLength: 3 }),
      deletedNodes: fc.uniqueArray(fc.integer({ min: 3, max: 9 }), { maxLength: 2 }),
    });
    return fc.record({
      left: graph,
      right: graph,
      identity: fc.constantFrom(
        { nodeKey: ["k"] },
        { nodeKey: ["j", "k"] },
        { identityRules: RULES },
        {},
      ),
      edgeStrategy: fc.constantFrom("append", "idempotent"),
      onNodeConflict: fc.constantFrom("keep_dst", "overwrite_from_src", "merge_props"),
    });
  });
type Pair = typeof pair extends fc.Arbitrary<infer Value> ? Value : never;

function walks(graph: Graph) {
  const nodes = graph.allNodes();
  const steps = (visits: Visit[]): number[][] => visits.map(({ node, depth }) => [node.id, depth]);
  return nodes.map((start) => ({
    edges: [ids(graph.outEdges(start)), ids(graph.inEdges(start))],
    neighbors: (["out", "in", "both"] as const).map((direction) =>
      ids(graph.neighbors(start, { direction })),
    ),
    bfs: steps(graph.bfs(start, 3)),
    dfs: steps(graph.dfs(start, 3)),
    paths: nodes.flatMap((goal) =>
      [null, "R"].map((edgeLabel) => ids(graph.shortestPath(start, goal, { edgeLabel }))),
    ),
  }));
}

const manifest = (file: string): string => Buffer.from(readGraph(file, graphManifest)).toString();
const line = (report: unknown): string => `${formatExactJson(report)}\n`;

/** Builds our side of a pair, and gives liel's task with the output expected of each command. */
function prepare({ left, right, identity, edgeStrategy, onNodeConflict }: Pair) {
  const folder = tempFolder();
  const at = (name: string): string => join(folder, name);
  for (const [name, graph] of Object.entries({ left, right })) {
    writeGraph({ output: at(`${name}.loci`) }, [], (ours) => {
      ours.addNodes(graph.nodes);
      ours.addEdges(graph.edges);
      for (const edge of graph.deletedEdges) ours.deleteEdge(edge);
      for (const node of graph.deletedNodes) ours.deleteNode(node);
    });
  }
  convertFile(at("left.loci"), { output: at("converted.liel") });
  writeFileSync(at("rules.json"), JSON.stringify({ identity_rules: RULES }));

  const [ours, theirs] = ["loci", "liel"].map((type) => [
    at(`left.${type}`),
    at(`right.${type}`),
  ]) as [Files, Files];
  const keyFlags =
    "nodeKey" in identity ? (identity.nodeKey ?? []).flatMap((key) => ["--node-key", key]) : [];
  const flags = [
    ...("identityRules" in identity ? ["--identity-rules", at("rules.json")] : keyFlags),
    "--format",
    "json",
  ];
  const merge = [
    "merge",
    ...theirs,
    ...flags,
    "--edge-strategy",
    edgeStrategy,
    "--on-node-conflict",
    onNodeConflict,
  ];
  const options = { ...identity, edgeStrategy, onNodeConflict };
  const preview = previewMergeFiles(...ours, undefined, options);
  const diff = (): string => line(diffFiles(...theirs, identity));
  const trace = readGraph(ours[0], (graph) => traceGraph(graph, 1, 2));

  const commands: [string[], () => string][] = [
    [["manifest", theirs[0]], () => manifest(ours[0])],
    [["manifest", theirs[1]], () => manifest(theirs[1])],
    [["manifest", at("converted.liel")], () => manifest(ours[0])],
    [["diff", ...theirs, ...flags], () => (codeOf(diff) ? "" : diff())],
    [
      ["trace", theirs[0], "--from", "1", "--to", "2", "--format", "json"],
      () => line({ ...trace, source: realpathSync(theirs[0]) }),
    ],
    [[...merge, "--dry-run"], () => line(preview)],
  ];
  if (preview.can_merge) {
    const merged = mergeFiles(...ours, { output: at("merged.loci") }, options);
    // liel leaves the warnings out of a real merge by key.
    const warnings = keyFlags.length > 0 ? [] : merged.warnings;
    commands.push(
      [
        [...merge, "-o", at("merged.liel")],
        () => line({ ...merged, warnings, output: at("merged.liel") }),
      ],
      [["manifest", at("merged.liel")], () => manifest(at("merged.loci"))],
    );
  }
  const task: PeerCase = {
    build: { [theirs[0]]: left, [theirs[1]]: right },
    walk: [theirs[0], at("converted.liel")],
    commands: commands.map(([args]) => args),
    extend: at("converted.liel"),
  };
  return { task, commands, preview, file: ours[0] };
}
type Files = [string, string];

it("agrees with liel on random graphs, and writes files that liel can read and extend", () => {
  const cases = fc.sample(fc.noBias(pair), { seed: SEED, numRuns: CASES }).map(prepare);
  const answers = askLiel<ReturnType<typeof walks>[number]>(cases.map(({ task }) => task));
  expect(answers).toHaveLength(CASES);

  for (const [i, answer] of answers.entries()) {
    const { task, commands, file } = cases[i] as (typeof cases)[number];
    for (const [position, [args, expected]] of commands.entries()) {
      const output = answer.commands[position] as string;
      // A manifest is its bytes. A report is its value, and liel prints id maps in another order.
      const theirs = args[0] === "merge" ? line(parseExactJson(output)) : output;
      expect(expected(), `case ${i}: ${args.join(" ")}`).toBe(theirs);
    }
    for (const theirs of answer.walks) {
      // Ours goes on to the nodes that liel's depth-first walk misses.
      const ours = readGraph(file, walks).map((walk, n) => ({
        ...walk,
        dfs: walk.dfs.slice(0, theirs[n]?.dfs.length),
      }));
      expect(ours).toEqual(theirs);
    }
    expect(diffFiles(file, task.extend).nodes).toEqual({ added: [10], removed: [], changed: [] });
  }
  const previews = cases.map(({ preview }) => preview);
  expect(previews.some((preview) => preview.conflicts.length > 0)).toBe(true);
  expect(previews.some((preview) => preview.warnings.length > 0)).toBe(true);
});
