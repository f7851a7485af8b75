import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { Float } from "../../src-ts/index.js";
import { expectCode, onEachBackend, openAt } from "../support/database.js";
import { tempFolder, tempPath } from "../support/temp.js";
import { inProcess, textOf } from "./support.js";

const WRITERS = ["loci_memorize", "loci_correct", "loci_forget", "loci_append", "loci_merge"];

describe("the list of tools", () => {
  it("has plain objects for schemas, and hints", async () => {
    const db = await openAt(":memory:");
    const tools = [
      ...(await inProcess(db)).tools,
      ...(await inProcess(db, { tools: "liel" })).tools,
    ];
    for (const { inputSchema } of tools) {
      expect(inputSchema.type).toBe("object");
      const keywords = Object.keys(inputSchema).filter((key) => key !== "required");
      expect(keywords.sort()).toEqual(["additionalProperties", "properties", "type"]);
    }
    const hints = new Map(tools.map(({ name, annotations }) => [name, annotations]));
    expect(hints.get("loci_recall")).toMatchObject({ readOnlyHint: true, destructiveHint: false });
    expect(hints.get("loci_memorize")).toMatchObject({
      readOnlyHint: false,
      destructiveHint: false,
    });
    expect(hints.get("loci_forget")).toMatchObject({ readOnlyHint: false, destructiveHint: true });
  });

  it.each([
    [{ tools: "memory" }, 8],
    [{ tools: "graph" }, 10],
    [{ tools: "liel", readOnly: true }, 8],
    [{ scope: "a" }, 8],
    [{ readOnly: true }, 13],
  ] as const)("with %j has %i, and instructions that name no others", async (options, count) => {
    const session = await inProcess(await openAt(":memory:"), options);
    expect(session.names).toHaveLength(count);
    const named = session.client.getInstructions()?.match(/\b(loci|liel)_\w+/g);
    expect(session.names).toEqual(expect.arrayContaining(named ?? ["some tool"]));
  });
});

describe("a call", () => {
  it("fits its schema when there is nothing to find", async () => {
    const path = tempPath();
    const session = await inProcess(await openAt(path));
    const empty = {
      loci_recall: [
        { query: "anything", scope: null },
        { hits: [], cursor: null },
      ],
      loci_context: [{}, { text: "", memoryIds: [] }],
      loci_persona: [{}, { persona: {} }],
      loci_timeline: [{}, { memories: [] }],
      loci_health: [{}, { overallScore: 0 }],
      loci_overview: [{}, { nodeCount: 0, sampleNodes: [] }],
      loci_find: [{}, { nodes: [], cursor: null }],
      loci_map: [{}, { mermaid: "graph LR\n    empty[No nodes found]" }],
      loci_append: [{}, { createdNodes: [] }],
      loci_manifest: [{}, { nodes: [], edges: [] }],
      loci_diff: [{ left: path, right: path }, { changed: false }],
      loci_merge_preview: [{ left: path, right: path }, { can_merge: true }],
    } as const;
    for (const [name, [args, result]] of Object.entries(empty)) {
      expect(await session.call(name, args)).toMatchObject(result);
    }
  });

  it.each([
    ["loci_recall", { query: "a", top_k: 3 }, "INVALID_ARGUMENT", /Did you mean "topK"/],
    ["loci_recall", { query: "a", cursor: "-1" }, "INVALID_ARGUMENT", /no cursor/],
    ["loci_recall", { query: "a", after: "last week" }, "INVALID_ARGUMENT", /after/],
    ["loci_memorize", {}, "INVALID_ARGUMENT", /content/],
    ["loci_memorize", { content: "a".repeat(2 ** 20 + 1) }, "LIMIT_EXCEEDED", /1 MiB/],
    ["loci_forget", { id: "abc" }, "MEMORY_NOT_FOUND", /abc/],
    ["loci_explore", { nodeId: 7 }, "NODE_NOT_FOUND", /7/],
    [
      "loci_append",
      { nodes: [{ labels: ["A"] }], edges: [{ from: 1, to: "b", label: "X" }] },
      "INVALID_ARGUMENT",
      /ref "b"/,
    ],
  ])("to %s says what is wrong, and writes nothing (%#)", async (name, args, code, message) => {
    const db = await openAt(":memory:");
    const error = await (await inProcess(db)).error(name, args);
    expect(error).toEqual({ code, message: expect.stringMatching(message) });
    expect(db.graph.nodeCount()).toBe(0);
  });

  it("to loci_merge adds nothing when it is repeated", async () => {
    const db = await openAt(":memory:");
    const session = await inProcess(db);
    const nodes = ["a", "b"].map((ref) => ({ ref, labels: ["File"], match: { path: ref } }));
    const args = { nodes, edges: [{ from: "a", to: "b", label: "IMPORTS" }] };

    expect(await session.call("loci_merge", args)).toMatchObject({
      createdNodes: [1, 2],
      edges: [1],
    });
    expect(await session.call("loci_merge", args)).toMatchObject({
      mergedNodes: [1, 2],
      edges: [1],
    });
  });

  it("shows values that JSON lacks, and properties named after fields", async () => {
    const db = await openAt(":memory:");
    db.graph.addNode(["A"], { big: 2n ** 62n, nan: Number.NaN, one: new Float(1), id: "mine" });
    const { nodes } = await (await inProcess(db)).call("loci_find", {
      where: { one: 1, absent: null },
    });
    const properties = { big: "4611686018427387904", nan: "NaN", one: 1, id: "mine" };
    expect(nodes).toEqual([{ id: 1, labels: ["A"], properties }]);
  });
});

describe("a read-only server", () => {
  it("has no way to write", async () => {
    const db = await openAt(":memory:");
    const { id } = await db.memorize("green tea");
    const session = await inProcess(db, { readOnly: true });

    for (const name of WRITERS) await expect(session.raw(name, { id })).rejects.toThrow(/no tool/);
    expect((await session.error("loci_persona", { set: { a: "b" } })).code).toBe(
      "INVALID_ARGUMENT",
    );
    await session.call("loci_recall", { query: "tea", touch: true });
    await session.call("loci_context", { query: "tea" });
    expect([(await db.get(id))?.accessCount, await db.getPersona()]).toEqual([0, {}]);
    expect(session.tools.every((tool) => tool.annotations?.readOnlyHint)).toBe(true);
  });
});

onEachBackend("a scoped server", (open) => {
  it("sees and changes nothing of another scope, on any tool", async () => {
    const { db } = await open();
    const { id } = await db.memorize("the secret recipe", { scope: "bob", entities: ["food"] });
    await db.scoped("bob").setPersona("name", "secret Bob");
    const session = await inProcess(db, { scope: "ada" });
    const calls = {
      loci_memorize: { content: "my own recipe", entities: ["food"] },
      loci_recall: { query: "recipe" },
      loci_context: { query: "recipe" },
      loci_persona: { set: { role: "cook" }, remove: ["name"] },
      loci_timeline: { entity: "food" },
      loci_health: {},
    };
    for (const [name, args] of Object.entries(calls)) {
      expect(JSON.stringify(await session.call(name, args))).not.toContain("secret");
      expect((await session.error(name, { ...args, scope: "bob" })).code).toBe("INVALID_ARGUMENT");
    }
    const byId = {
      loci_memorize: { content: "a", resolve: id },
      loci_correct: { content: "a", id },
      loci_forget: { id, hard: true },
    };
    for (const [name, args] of Object.entries(byId)) {
      expect((await session.error(name, args)).code).toBe("MEMORY_NOT_FOUND");
    }

    expect([...session.called].sort()).toEqual(session.names.sort());
    expect(await db.get(id)).toMatchObject({ deletedAt: null });
    expect([await db.getPersona(), await db.scoped("bob").getPersona()]).toEqual([
      {},
      { name: "secret Bob" },
    ]);
    await expectCode(inProcess(db, { scope: "ada", tools: "graph" }), "INVALID_ARGUMENT");
    expect((await inProcess(db)).names).toContain("loci_recall");
  });
});

describe("the tools that take paths", () => {
  it("read only under the database's folder", async () => {
    const root = tempFolder();
    const outside = join(root, "home-too", "other.loci");
    const path = join(root, "home", "memory.loci");
    (await openAt(outside)).graph.addNode(["Secret"]);
    const db = await openAt(path);
    symlinkSync(dirname(outside), join(root, "home", "link"), "junction");
    mkdirSync(join(root, "home", "..copies"));
    await db.backup(join(root, "home", "..copies", "a.loci"));
    const session = await inProcess(db);

    for (const file of [
      outside,
      "../home-too/other.loci",
      "link/other.loci",
      "../missing",
      ".",
      "a\0",
    ]) {
      const results = await Promise.all([
        session.raw("loci_manifest", { source: file }),
        session.raw("loci_diff", { left: file, right: path }),
        session.raw("loci_merge_preview", { left: path, right: file }),
        session.raw("loci_diff", { left: path, right: path, identityRulesPath: file }),
      ]);
      for (const result of results) expect(textOf(result)).toContain("is not a file under");
    }
    expect(await session.call("loci_manifest", { source: "..copies/a.loci" })).toMatchObject({
      nodes: [],
    });
  });
});
