import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseExactJson } from "../../../src-ts/graph/exact-json.js";
import { Graph } from "../../../src-ts/graph/graph.js";
import { loci, lociJson } from "../../support/cli.js";
import {
  codeOf,
  graphFile,
  ids,
  LIEL_FIXTURES,
  lielFile,
  lielText,
  openGraph,
} from "../../support/graph.js";
import { tempPath } from "../../support/temp.js";

const KEY = ["--key-file", join(LIEL_FIXTURES, "test.key")];

/** A graph in the shape of a `*.graph.json` fixture. It uses up the next ids to learn them. */
function listing(graph: Graph): unknown {
  const exact = graph.withExactFloats();
  const nodes = exact.allNodes().map((node) => ({
    ...node,
    out_edges: ids(graph.outEdges(node)),
    in_edges: ids(graph.inEdges(node)),
  }));
  const edges = exact
    .allEdges()
    .map(({ from, to, ...rest }) => ({ ...rest, from_node: from, to_node: to }));
  const node = graph.addNode();
  return { nodes, edges, next_node_id: node.id, next_edge_id: graph.addEdge(node, "", node).id };
}

describe("a file that liel wrote", () => {
  it("gives liel's bytes from each command, and is left as it was", async () => {
    const file = lielFile("types");
    const before = readFileSync(file);
    const signature = ["--signature", join(LIEL_FIXTURES, "types.sig.json")];
    for (const [fixture, command, ...flags] of [
      ["export", "export"],
      ["manifest", "manifest"],
      ["sig", "sign", ...KEY],
      ["verify", "verify", ...signature, ...KEY, "--format", "json"],
      ["stats", "stats", "--json"],
    ]) {
      const result = await loci([command as string, ".//types.liel", ...flags], {
        cwd: dirname(file),
      });
      expect(result).toEqual({ status: 0, stdout: lielText(`types.${fixture}.json`), stderr: "" });
    }
    expect(readFileSync(file).equals(before)).toBe(true);
    expect(readdirSync(dirname(file))).toEqual(["types.liel"]);
  });

  it.each([
    ["types", "types"],
    ["vacuumed", "types"],
    ["wal-pending", "types"],
    ["reserved", "reserved"],
  ])("%s converts there and back with its ids, gaps and values", async (name, content) => {
    const file = lielFile(name);
    const before = readFileSync(file);
    const [first, back, second] = [tempPath(), tempPath("back.liel"), tempPath()];
    await lociJson(["convert", file, first]);
    await lociJson(["convert", first, back]);
    await lociJson(["convert", back, second]);
    const expected = parseExactJson(lielText(`${content}.graph.json`));
    expect(listing(openGraph(first))).toEqual(expected);
    expect(listing(openGraph(second))).toEqual(expected);
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  it("may be empty, or span several extents", async () => {
    expect((await loci(["manifest", lielFile("empty")])).stdout).toBe(
      lielText("empty.manifest.json"),
    );
    const [file, copy] = [lielFile("extents"), tempPath("copy.liel")];
    const stats = await loci(["stats", "extents.liel", "--json"], { cwd: dirname(file) });
    expect(stats.stdout).toBe(lielText("extents.stats.json"));
    await lociJson(["convert", file, copy]);
    expect((await loci(["sign", copy, ...KEY])).stdout).toBe(lielText("extents.sig.json"));
  });

  it("opens read-only, with the command that converts it", () => {
    const file = lielFile("types");
    const graph = openGraph(file);
    expect(graph.getNode(1)?.properties.beyond_2_53).toBe(9007199254740993n);
    for (const write of [() => graph.addNode(), () => graph.begin(), () => graph.vacuum()]) {
      expect(codeOf(write)).toBe("READ_ONLY");
      expect(write).toThrow(`loci convert ${file}`);
    }
    expect(codeOf(() => Graph.open(tempPath("new.liel")))).toBe("READ_ONLY");
  });

  it.each<[string, (bytes: Buffer) => Buffer, string]>([
    ["nothing in it", (bytes) => bytes.subarray(0, 0), "the header at byte 0"],
    ["another magic", (bytes) => bytes.fill(1, 0, 1), "the header at byte 0"],
    ["a changed count", (bytes) => bytes.fill(9, 24, 25), "checksum"],
    ["a bad text", (bytes) => bytes.fill(0xff, bytes.lastIndexOf("plain")), "at byte"],
  ])("is reported as damaged with %s", async (_name, spoil, place) => {
    const file = lielFile("types");
    writeFileSync(file, spoil(readFileSync(file)));
    const { status, stdout, stderr } = await loci([
      "convert",
      file,
      join(dirname(file), "a/b.loci"),
    ]);
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(stderr).toMatch(new RegExp(`types.liel is damaged: .*${place}.*CORRUPTED_FILE`));
    expect(readdirSync(dirname(file))).toEqual(["types.liel"]);
  });

  it("is replaced only when no living process holds its lock", async () => {
    const [source, file] = [graphFile((graph) => graph.addNode()), lielFile("types")];
    const lockFor = (pid: number): void =>
      writeFileSync(join(`${file}.lock`, "owner.json"), JSON.stringify({ pid }));
    mkdirSync(`${file}.lock`);
    lockFor(process.pid);
    expect((await loci(["convert", source, file, "--force"])).stderr).toContain("ALREADY_OPEN");
    expect(openGraph(file).nodeCount()).toBe(7);
    lockFor(2 ** 31 - 2);
    await lociJson(["convert", source, file, "--force"]);
    expect(openGraph(file).nodeCount()).toBe(1);
    expect(readdirSync(dirname(file))).toEqual(["types.liel"]);
  });
});
