import {
  chmodSync,
  existsSync,
  lstatSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { VERSION } from "../../../src-ts/version.js";
import { loci, lociJson } from "../../support/cli.js";
import { graphFile, LIEL_FIXTURES, lielText, openGraph } from "../../support/graph.js";
import { tempPath } from "../../support/temp.js";

function textFile(text: string, name = "input.json"): string {
  const path = tempPath(name);
  writeFileSync(path, text);
  return path;
}

const oneNode = (): string => graphFile((graph) => graph.addNode(["A"], { n: 1 }));

describe("import and export", () => {
  it("renumber from 1, make the output's folders, and keep every value", async () => {
    const source = join(LIEL_FIXTURES, "types.export.json");
    const output = tempPath("deep/er/types.loci");
    expect(await lociJson(["import", source, "-o", output, "--format", "json"])).toEqual({
      source,
      output,
      nodes_imported: 7,
      edges_imported: 7,
      node_id_map: { 1: 1, 2: 2, 4: 3, 5: 4, 6: 5, 7: 6, 8: 7 },
      edge_id_map: { 1: 1, 2: 2, 3: 3, 6: 4, 8: 5, 9: 6, 10: 7 },
    });
    const json = tempPath("out.json");
    expect((await loci(["export", output, "-o", json])).stdout).toContain("Nodes: 7");
    const withoutIds = (text: string): string => text.replace(/"(id|from_node|to_node)": \d+/g, "");
    expect(withoutIds(readFileSync(json, "utf8"))).toBe(withoutIds(lielText("types.export.json")));
  });

  it.each([
    ['{"export_version": 1,\n "nodes": [}', 1, "input.json: Invalid JSON at line 2, column 12"],
    ['{"export_version": 2, "nodes": [], "edges": []}', 2, "export_version"],
    ['{"export_version": 1, "nodes": [{"id": 1}], "edges": []}', 2, 'nodes[0] needs "labels"'],
  ])("refuse %s and leave the earlier output", async (text, status, message) => {
    const output = oneNode();
    const before = readFileSync(output);
    const result = await loci(["import", textFile(text), "-o", output, "--force"]);
    expect(result).toEqual({ status, stdout: "", stderr: expect.stringContaining(message) });
    expect(readFileSync(output).equals(before)).toBe(true);
  });

  it("print nothing of a graph that holds NaN", async () => {
    const file = graphFile((graph) => graph.addNodes([{}, { properties: { x: [Number.NaN] } }]));
    const result = await loci(["export", file]);
    expect(result).toEqual({ status: 1, stdout: "", stderr: expect.stringContaining("Node 2") });
  });
});

it("replaces an output through its link, keeping its mode, and open handles follow", async () => {
  const earlier = graphFile(() => {});
  const [link, open] = [tempPath("link.loci"), openGraph(earlier)];
  chmodSync(earlier, 0o600);
  symlinkSync(earlier, link);
  expect((await loci(["convert", oneNode(), link])).status).toBe(2);
  await lociJson(["convert", oneNode(), link, "--force"]);
  expect([lstatSync(link).isSymbolicLink(), statSync(earlier).mode & 0o777]).toEqual([true, 0o600]);
  expect(open.nodeCount()).toBe(1);
});

it("verifies a signature until the graph, the key or a field changes", async () => {
  const [file, key, signature] = [oneNode(), textFile("secret\n"), tempPath("a.sig")];
  const verify = async (sig = signature, keyFile = key): Promise<number | null> =>
    (await loci(["verify", file, "--signature", sig, "--key-file", keyFile])).status;
  expect((await loci(["sign", file, "--key-file", key, "-o", signature])).stdout).toBe("");
  const edited = (from: string, to: string): string =>
    textFile(readFileSync(signature, "utf8").replace(from, to));
  openGraph(file).vacuum();
  expect(
    await Promise.all([
      verify(),
      verify(signature, textFile("secret")),
      verify(edited("hmac-sha256", "none")),
      verify(textFile("{")),
      verify(edited('"signature_version": 1', '"signature_version": "1"')),
      verify(signature, textFile("")),
    ]),
  ).toEqual([0, 1, 1, 1, 2, 2]);
  openGraph(file).updateNode(1, { n: 2 });
  expect(await verify()).toBe(1);
});

describe("events", () => {
  const flags = ["--author", "ada", "--operation", "update", "--target", "task:7"];

  it("are appended to a new file with their payload exact, and listed", async () => {
    const file = tempPath("new/events.loci");
    const payload = `@${textFile('{"ratio": 1.0, "big": 9007199254740993}')}`;
    await lociJson([
      "events",
      "append",
      file,
      ...flags,
      "--payload-json",
      payload,
      "--timestamp",
      "t",
    ]);
    const listed = await loci(["events", "list", file, "--format", "json"]);
    expect(listed.stdout).toContain('"payload": {"big": 9007199254740993, "ratio": 1.0}');
    expect((await loci(["events", "list", file])).stdout).toBe(
      "event:000001 t ada update task:7\n",
    );
    const again = await loci(["events", "append", file, ...flags, "--event-id", "event:000001"]);
    expect(again).toMatchObject({ status: 1, stdout: "" });
  });

  it.each(["[1]", "{"])("refuse the payload %s before making the file", async (payload) => {
    const file = tempPath();
    const result = await loci(["events", "append", file, ...flags, "--payload-json", payload]);
    expect([result.status, existsSync(file)]).toEqual([1, false]);
  });

  it("can begin a .liel file, but not change one", async () => {
    const file = tempPath("events.liel");
    await lociJson(["events", "append", file, ...flags]);
    expect(readFileSync(file).toString("latin1", 0, 4)).toBe("LIEL");
    expect((await loci(["events", "append", file, ...flags])).stderr).toContain("loci convert");
  });
});

it("names the nodes that lack provenance, and fails only with --strict", async () => {
  const file = graphFile((graph) => {
    graph.recordClaim("Sound", { sources: [graph.recordSource("notes.md")] });
    graph.addNode(["Task"], { title: "Port it", system: "tracker" });
  });
  const stdout =
    "node 3 (Port it) has a system but no external_id [external_id]\nChecked 3 nodes: 1 falls short.\n";
  expect(await loci(["provenance", file])).toMatchObject({ status: 0, stdout });
  expect(await loci(["provenance", file, "--strict"])).toMatchObject({ status: 1, stdout });
  openGraph(file).updateNode(3, { external_id: 7 });
  expect(await lociJson(["provenance", file, "--strict"])).toMatchObject({
    ok: true,
    problems: [],
  });
});

it("keeps stored text from commanding the terminal", async () => {
  const label = "\u001b[2J\u009b\nNodes: 9";
  const file = graphFile((graph) => graph.addNode([label]));
  expect((await loci(["stats", file])).stdout).toContain("  \\u001b[2J\\u009b Nodes: 9: 1\n");
  expect(await lociJson(["stats", file])).toMatchObject({ node_labels: { [label]: 1 } });
});

it("says which of its inputs is no graph", async () => {
  const { status, stderr } = await loci(["diff", oneNode(), textFile("some notes", "notes.txt")]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/notes\.txt: .*FOREIGN_FILE/)]);
});

it("makes no file for a missing input, and reports its version", async () => {
  const missing = tempPath();
  expect((await loci(["stats", missing])).status).toBe(2);
  expect((await loci(["stats", dirname(missing)])).status).toBe(2);
  expect(existsSync(missing)).toBe(false);
  expect(await lociJson(["version"])).toEqual({ version: VERSION });
});
