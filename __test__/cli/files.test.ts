import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { Graph, type ImportReport, type Stats } from "../../src-ts/index.js";
import { fixture, manyNotes, sample, saved } from "../formats/support.js";
import { finished, loci, lociJson, startLoci } from "../support/cli.js";
import { serve } from "../support/http.js";
import { tempFolder, tempPath } from "../support/temp.js";

const env = { LOCI_EMBEDDER: "none" };
const TABLE = fixture("imports/table.csv");

it("imports several paths and standard input, and exports under the usual names", async () => {
  const cwd = tempFolder();
  const options = { cwd, env, input: sample("mem0.json") };
  expect(await lociJson(["import", TABLE, "-"], options)).toEqual({
    format: "mixed",
    added: 5,
    unchanged: 0,
    skipped: 0,
  });
  await loci(["export"], options);
  await loci(["export", "-f", "context_prompt"], options);
  expect(readdirSync(cwd)).toEqual(["memory.context.md", "memory.loci", "memory.loci.json"]);

  const { stdout: table } = await loci(
    ["export", "-f", "csv", "-s", "project:atlas", "-o", "-"],
    options,
  );
  expect(await loci(["import", "--db", "copy.loci"], { ...options, input: table })).toEqual({
    status: 0,
    stdout: "Imported 2 memories (csv): 0 unchanged, 0 skipped.\n",
    stderr: "",
  });
  expect((await loci(["export", "-o", "memory.loci"], options)).status).toBe(2);
});

it("shows a dry run's mapping and warnings, and creates nothing", async () => {
  const cwd = tempFolder();
  const input = "Summary;When\nLogin fails;03/04/2025\n;04/04/2025\n";
  const flags = [
    "--map",
    "content=Summary",
    "--map",
    "date=When",
    "--date-order",
    "dmy",
    "--skip-invalid",
  ];
  const { stdout, stderr } = await loci(["import", "--dry-run", ...flags], { cwd, env, input });
  expect(stdout).toMatch(
    /content ← Summary, occurredAt ← When\n {2}- Login fails\n.*2025-04-03.*\n\nWould import 1 memory/,
  );
  expect(stderr).toMatch(/^warning: standard input, line 3: it has no text/);
  expect(readdirSync(cwd)).toEqual([]);
});

it("stops cleanly at Ctrl-C, and the same command resumes", async () => {
  let onRequest = async (): Promise<void> => {};
  let embedded = 0;
  const url = await serve(async (_, response, body) => {
    const data = JSON.parse(body).input.map((_: string, index: number) => ({
      index,
      embedding: [1, index],
    }));
    embedded += data.length;
    await onRequest();
    response.setHeader("content-type", "application/json").end(JSON.stringify({ data }));
  });
  const temporary = tempFolder();
  const flags = ["--db", tempPath(), "--embedder", "ollama:tiny", "--embedder-url", url];
  const notes = manyNotes(8000);

  const child = startLoci(["import", ...flags], { env: { TMPDIR: temporary } });
  child.stdin.end(notes);
  onRequest = async () => {
    if (embedded > 1500 && !child.killed) child.kill("SIGINT");
  };
  const stopped = await finished(child);
  const { nodeCount } = await lociJson<Stats>(["inspect", ...flags]);
  expect(stopped).toMatchObject({
    status: 130,
    stderr: expect.stringContaining(`${nodeCount} memories were added`),
  });
  expect(nodeCount).toBeGreaterThan(0);
  expect(readdirSync(temporary)).toEqual([]);

  embedded = 0;
  const report = await lociJson<ImportReport>(["import", ...flags], { input: notes });
  expect(report).toMatchObject({ added: 8000 - nodeCount, unchanged: nodeCount });
  expect(embedded).toBe(report.added);
});

it.each([
  ["export", "-o", "out.json"],
  ["convert", "memory.loci", "out.liel"],
])("leaves nothing behind when Ctrl-C stops loci %s", async (...args) => {
  const cwd = tempFolder();
  const graph = Graph.open(join(cwd, "memory.loci"));
  graph.addNodes(
    Array.from({ length: 20_000 }, (_, n) => ({ labels: ["Note"], properties: { n } })),
  );
  graph.close();
  const child = startLoci(args, { cwd, env });
  const watcher = watch(cwd, (_, name) => {
    if (name?.startsWith(".loci-") && !child.killed) child.kill("SIGINT");
  });
  const [, signal] = await once(child, "exit").finally(() => watcher.close());
  // On a busy machine the command may end before the signal is sent.
  expect(readdirSync(cwd).filter((name) => name !== args[2])).toEqual(["memory.loci"]);
  expect(signal === "SIGINT" || existsSync(join(cwd, args[2]))).toBe(true);
});

it("ends quietly when its reader closes the pipe", async () => {
  const db = ["--db", tempPath()];
  await loci(["import", saved("a.jsonl", manyNotes(3000)), ...db], { env });
  const child = startLoci(["export", "-f", "jsonl", "-o", "-", ...db], { env });
  child.stdout.once("data", () => child.stdout.destroy());
  expect(await once(child, "exit")).toEqual([0, null]);
});

it("backs up, vacuums and checks", async () => {
  const cwd = tempFolder();
  await loci(["import", saved("a.jsonl", manyNotes(500))], { cwd, env });
  expect((await loci(["backup", "copy.loci"], { cwd })).status).toBe(0);
  expect(await lociJson(["vacuum"], { cwd })).toEqual({
    bytesBefore: expect.any(Number),
    bytesAfter: expect.any(Number),
  });
  expect(await lociJson(["check", "copy.loci"], { cwd })).toEqual({ ok: true, problems: [] });
  expect(await lociJson(["inspect", "--db", "copy.loci"], { cwd })).toMatchObject({
    nodeCount: 500,
  });

  const path = join(cwd, "copy.loci");
  writeFileSync(path, readFileSync(path, "latin1").replaceAll("note 250", "nose 250"), "latin1");
  expect((await loci(["check", "copy.loci"], { cwd })).status).toBe(1);
  expect(existsSync(path)).toBe(true);
});
