import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { LociDB, type Memory, type RecallHit } from "../../src-ts/index.js";
import { fixture } from "../formats/support.js";
import { type CliOptions, loci, lociJson } from "../support/cli.js";
import { serve } from "../support/http.js";
import { suiteFolder, tempFolder, tempPath } from "../support/temp.js";

/** Runs commands on one database, without a model, and gives what they print. */
function shell(path: string) {
  const env = { LOCI_DB: path, LOCI_EMBEDDER: "none" };
  return {
    async text(args: string[], options: CliOptions = {}): Promise<string> {
      const result = await loci(args, { ...options, env: { ...env, ...options.env } });
      expect(result, args.join(" ")).toMatchObject({ status: 0, stderr: "" });
      return result.stdout;
    },
    json: <Result>(args: string[], options: CliOptions = {}) =>
      lociJson<Result>(args, { ...options, env }),
    fail: (args: string[]) => loci(args, { env }),
  };
}

describe("reading commands, on the Python package's memories", () => {
  const path = join(suiteFolder(), "memory.loci");
  const { text, json, fail } = shell(path);
  beforeAll(() => text(["import", fixture("locidb-python/memory.loci")]));

  it.each<[string, RegExp]>([
    [
      "inspect",
      /Memories: +23\nForgotten: +2\nLinks: +24\n.*0\.7225\n.*SIMD kernel: +(scalar|avx2|avx512|neon)\n/s,
    ],
    ["list -s user:ilsabet -d 100000", /^(\d{4}-\d\d-\d\d \d\d:\d\d \[[0-9a-f]{8}\] .*\n){5}$/],
    ["get 253e", /^The Quillmarsh servers run in the Ostrel.*Forgotten: +2026-02-25T16:45/s],
    ["history 253e", /\[253e9826\] \[deleted\] .*Ostrel.*\n.*\[552ac243\] .*Halvermoor/],
    ["traverse barcode -r decided --depth 2", /depth 1 \[0041d52c\] .*\(from bfe9e9fe\)\n$/],
    ["conflicts", /Antonym pair detected: 'enabled' vs 'disabled'.*\n2 conflicts/s],
    ["persona show", /^ {2}communication_style: short, with one example\n {2}expertise/],
    [
      "traces -l 1",
      /^ {2}\[8428bbaf\] 2026-03-19 15:00 — Can tickets be checked without a network\?\n$/,
    ],
    ["explain 8428bbaf", /^Trace 8428bbaf — 2026-03-19 15:00:00 UTC\nQuery: /],
    ["health", /^Overall Health: [\d.]+\/100\n {2}coverage +████████░░ 80\n/],
    ["snapshot 2026-01-14", /^Snapshot at 2026-01-14: 1 memory\n {2}\[d92ebcbb\] Ilsabet Vorlane/],
    [
      "timeline -e hosting",
      /^2026-01-20 10:00 \[253e9826\] \[deleted\] .*\n2026-02-25 16:45 \[552ac243\]/,
    ],
    ["changes 2026-02-24 2026-02-25", /^1 added, 1 removed.*\n\+ \[552ac243\].*\n- \[253e9826\]/],
    ["context scanners", /^## User Profile\n.*waterproof scanners/s],
    [
      "recall Ostrel --as-of 2026-02-01 -k 1",
      /^1\. \[0\.\d{3}\] .*Ostrel.*\n {3}id=253e9826 entities=\[Quillmarsh, hosting\] scope=/,
    ],
    ["recall anything -s nobody", /^No memories found\.\n$/],
    ["check", /^ok/],
  ])("loci %s", async (command, output) => {
    expect(await text(command.split(" "), { env: { TZ: "Pacific/Kiritimati" } })).toMatch(output);
  });

  it("prints what the API returns under --json", async () => {
    await using db = await LociDB.open(path, { embedder: null, readOnly: true });
    const plain = (value: unknown): object => JSON.parse(JSON.stringify(value));
    expect(await json(["inspect"])).toMatchObject(await db.stats());
    expect(await json(["list", "-l", "3"])).toEqual(plain(await db.list({ limit: 3 })));
    const mql = "RECALL content FROM memory LIMIT 2";
    expect(await json(["query", mql])).toEqual(await db.query(mql));
  });

  it.each<[string, number, RegExp]>([
    ["snapshot yesterday", 2, /ISO/],
    ["explain ffff", 1, /No trace/],
    ["forget ffff", 1, /No memory/],
    ["get d", 2, /More than one memory/],
    ["query RECALL", 1, /PARSE/],
    ["recall x -k many", 2, /whole number/],
    ["recal x", 2, /Did you mean recall/],
    ["erase", 2, /--scope/],
    ["import missing.json", 2, /missing\.json/],
    ["list --embedder nonsense", 2, /Unknown embedder/],
  ])("loci %s exits %i with a short error", async (command, status, message) => {
    const result = await fail(command.split(" "));
    expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(message) });
    expect(result.stderr).toMatch(/^loci: /);
    expect(result.stderr).not.toMatch(/\n\s+at /);
  });
});

describe("writing commands", () => {
  it("store, and find by meaning with the bundled model", async () => {
    const cwd = tempFolder();
    expect((await loci(["init"], { cwd })).stdout).toMatch(/^Created .*memory\.loci/);
    const stored = await loci(["memorize", "We deploy on GCP us-central1", "-e", "cloud"], { cwd });
    expect(stored.stdout).toMatch(/^Memorized \[[0-9a-f]{8}\] importance=0\.800\n$/);
    await loci(["memorize", "Lunch is at noon"], { cwd });
    expect((await loci(["init"], { cwd })).stdout).toContain("already exists");
    const { stdout } = await loci(["recall", "where do our servers run?", "--explain"], { cwd });
    expect(stdout).toMatch(/^1\. \[.*\] We deploy on GCP.*\n.*\n {3}signals: \w+ 0\.\d{3}/);
  });

  it("take any unique prefix of an id", async () => {
    const { text, json } = shell(tempPath());
    const fields = ["-s", "team", "-i", "0.3", "--author", "Ada", "--metadata", '{"n":7}'];
    const first = await json<Memory>(["memorize", "- starts with a dash", ...fields]);
    const second = await json<Memory>(["memorize"], { input: "\ufeffpiped\ntext\n" });
    expect([first, second]).toMatchObject([
      { content: "- starts with a dash", scope: "team", importance: 0.3, author: "Ada" },
      { content: "piped\ntext" },
    ]);
    const [a, b] = [first.id.slice(0, 8), second.id.slice(0, 8).toUpperCase()];
    expect(await json(["link", a, b, "-r", "caused"])).toMatchObject({
      targetId: second.id,
      relationship: "caused",
    });
    expect(await json(["list", "--where", "n=7"])).toMatchObject({ memories: [{ id: first.id }] });
    await text(["forget", b]);
    expect(await json(["recall", "piped"])).not.toContainEqual(
      expect.objectContaining({ memory: expect.objectContaining({ id: second.id }) }),
    );
    expect(await json(["restore", b])).toMatchObject({ id: second.id, deletedAt: null });
    expect(await json(["correct", a, "no dash"])).toMatchObject({
      type: "correction",
      scope: "team",
    });
    await text(["forget", b, "--hard"]);
    expect(await json(["erase", "--scope", "team"])).toEqual({ erased: 2 });
    expect(await json(["inspect"])).toMatchObject({ nodeCount: 0, deletedCount: 0 });
  });

  it("keep a persona, and compress", async () => {
    const { text, json } = shell(tempPath());
    await text(["persona", "set", "name", "Ada"]);
    await text(["persona", "set", "role", "-s", "user:ada"], { input: "pilot\n" });
    await text(["persona", "clear"]);
    expect(await json(["persona", "show", "-s", "user:ada"])).toEqual({ role: "pilot" });
    await text(["import"], {
      input: "text,date\nSailed at dawn,2024-01-01\nDocked at dusk,2024-01-01\n",
    });
    expect(await json(["compress"])).toBeGreaterThan(0);
  });

  it("embed through an OpenAI-compatible endpoint, which never gets OpenAI's own key", async () => {
    const keys: unknown[] = [];
    const url = await serve((request, response, body) => {
      keys.push(request.headers.authorization);
      const data = JSON.parse(body).input.map((text: string, index: number) => ({
        index,
        embedding: /cat|pet/.test(text) ? [1, 0] : [0, 1],
      }));
      response.setHeader("content-type", "application/json").end(JSON.stringify({ data }));
    });
    const path = tempPath();
    await shell(path).text(["import"], { input: '["a cat", "a car"]' });
    const flags = ["--db", path, "--embedder", "openai:tiny", "--embedder-url", url];
    const env = { OPENAI_API_KEY: "for-openai" };
    expect(await lociJson(["reembed", ...flags], { env })).toEqual({
      model: "tiny",
      reembedded: 2,
    });
    const [hit] = await lociJson<RecallHit[]>(["recall", "pet", ...flags], {
      env: { ...env, LOCI_EMBEDDER_KEY: "own" },
    });
    expect(hit?.memory.content).toBe("a cat");
    expect(keys).toEqual([undefined, "Bearer own"]);
  });
});

describe("the terminal", () => {
  it("gets no escape code from stored text, and colour only when it is wanted", async () => {
    const path = tempPath();
    const nasty = "alarm \u001b]0;title\u0007\u001b[2J\u009b1m\r\u202e";
    const db = await LociDB.open(path, { embedder: null });
    const { id } = await db.memorize(nasty, {
      entities: [nasty],
      scope: nasty,
      author: nasty,
      metadata: { nasty },
    });
    await db.setPersona(nasty, nasty);
    await db.storeTrace({ query: nasty });
    await db.close();
    const { text, json } = shell(path);
    const commands = [
      "recall alarm",
      "list",
      `get ${id}`,
      "inspect",
      "persona show",
      "traces",
      "timeline",
      "list --json",
    ];
    for (const command of commands) {
      const output = await text(command.split(" "));
      expect(output).toContain("alarm");
      expect(output, command).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
    }
    expect(await json(["get", id])).toMatchObject({ content: nasty });
    expect(await text(["list"], { env: { FORCE_COLOR: "1" } })).toContain("\u001b[33m");
    expect(await text(["list"], { env: { FORCE_COLOR: "1", NO_COLOR: "1" } })).not.toContain(
      "\u001b",
    );
  });
});

describe("--db", () => {
  it("stands anywhere, before LOCI_DB, and is not created by a read", async () => {
    const [path, other] = [tempPath(), tempPath()];
    for (const command of [
      ["recall", "x"],
      ["query", "RECALL * FROM memory"],
      ["export"],
      ["forget", "ab"],
    ]) {
      expect(await loci([...command, "--db", path])).toMatchObject({
        status: 1,
        stderr: expect.stringContaining("loci init"),
      });
    }
    expect(existsSync(path)).toBe(false);
    await loci(["persona", "set", "--db", path, "a", "b"], { env: { LOCI_DB: other } });
    expect([existsSync(path), existsSync(other)]).toEqual([true, false]);
  });

  it("leaves another kind of file alone", async () => {
    const path = tempPath();
    writeFileSync(path, "Shopping list");
    expect(await loci(["init", "--db", path])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("FOREIGN_FILE"),
    });
  });
});
