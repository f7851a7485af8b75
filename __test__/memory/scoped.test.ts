import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LociDB, type LociErrorCode } from "../../src-ts/index.js";
import { DAY, expectCode, type Fresh, onEachBackend, START } from "../support/database.js";
import { bagOfWords, testEmbedder } from "../support/embedder.js";
import { tempPath } from "../support/temp.js";

const OTHER = "user:mallory";
const ALL = { includeDeleted: true, limit: 1000 };
const TEXT = "the cache for the ticket service is enabled";

/** One user's view and ids. */
interface User {
  view: LociDB;
  id: string;
  forgotten: string;
  trace: string;
}

/** Gives a user the same texts, tags, keys and thread as every other. */
async function enrol(db: LociDB, scope: string, claims: string): Promise<User> {
  const view = db.scoped(scope);
  const shared = { entities: ["cache"], thread: "t", occurredAt: "2026-03-01" };
  const { id } = await view.memorize(TEXT, { ...shared, key: "k", metadata: { scope: claims } });
  await view.memorize(TEXT.replace("enabled", "disabled"), shared);
  const old = await view.memorize("the cache is small", shared);
  await view.correct(old.id, "the cache is large");
  await view.setPersona("name", scope);
  const trace = await view.storeTrace({ query: "cache?", memoryIds: [id], response: scope });
  return { view, id, forgotten: old.id, trace };
}

/** Two users whose memories the whole database's handle has linked to each other. */
async function twoUsers({ db, clock }: Fresh): Promise<[User, User]> {
  const mine = await enrol(db, "user:ada", "nobody");
  const theirs = await enrol(db, OTHER, "user:ada");
  await db.link(mine.id, theirs.id, { relationship: "corrects" });
  await db.link(theirs.id, mine.id);
  clock.advance(DAY);
  return [mine, theirs];
}

type Probe = (view: LociDB, mine: User, theirs: User) => Promise<unknown>;

async function refused(code: LociErrorCode, ...calls: Promise<unknown>[]): Promise<void> {
  await Promise.all(calls.map((call) => expectCode(call, code)));
}

/** Calls a method without a scope, and sees that naming the other scope is refused. */
function narrowed(call: (view: LociDB, options: { scope?: string }) => Promise<unknown>): Probe {
  return async (view) => {
    await refused("INVALID_ARGUMENT", call(view, { scope: OTHER }));
    return call(view, {});
  };
}

function unsupported(call: (view: LociDB) => unknown): Probe {
  return (view) => refused("UNSUPPORTED", (async () => call(view))());
}

/** Every public method. What a probe returns must hold nothing of the other user's. */
const PROBES: Record<string, Probe> = {
  recall: narrowed(async (view, options) => [
    await view.recall(TEXT, { ...options, entities: ["cache"] }),
    await view.recall(TEXT, { ranking: "classic", asOf: START }),
    await view.recall(TEXT, { where: { scope: "user:ada" } }),
  ]),
  search: narrowed((view, options) => view.search(bagOfWords(TEXT), options)),
  context: narrowed((view, options) => view.context(TEXT, options)),
  list: narrowed((view, options) => view.list({ ...ALL, ...options })),
  traverse: narrowed((view, options) => view.traverse("cache", options)),
  getCorrections: narrowed((view, options) => view.getCorrections(options)),
  checkConflicts: narrowed((view, options) => view.checkConflicts(options)),
  listConflicts: narrowed((view, options) => view.listConflicts(options)),
  traces: narrowed((view, options) => view.traces(options)),
  snapshot: narrowed((view, options) => view.snapshot(START, options)),
  timeline: narrowed((view, options) => view.timeline({ entity: "cache", ...options })),
  diff: narrowed((view, options) => view.diff("2020-01-01", START, options)),
  count: narrowed((view, options) => view.count({ by: ["scope"], ...options })),
  health: narrowed(async (view, options) => {
    const report = await view.health(options);
    expect(report.stats).toMatchObject({ nodeCount: 3, edgeCount: 3, scopeCount: 1 });
  }),
  stats: async (view) => {
    const stats = await view.stats();
    expect(stats).toMatchObject({ nodeCount: 3, edgeCount: 3, deletedCount: 1 });
    return stats;
  },
  get: (view, _, theirs) => view.get(theirs.id),
  links: async (view, mine, theirs) => {
    await refused("MEMORY_NOT_FOUND", view.links(theirs.id));
    return view.links(mine.id);
  },
  history: async (view, mine, theirs) => {
    await refused("MEMORY_NOT_FOUND", view.history(theirs.id));
    return view.history(mine.id);
  },
  resolveId: (view, _, { id, trace }) =>
    refused("MEMORY_NOT_FOUND", view.resolveId(id), view.resolveId(trace, { kind: "trace" })),
  explain: (view, _, theirs) => view.explain(theirs.trace),
  tracesUsing: (view, _, theirs) => view.tracesUsing(theirs.id),
  getPersona: (view) => view.getPersona(),
  getPersonaPrompt: (view) => view.getPersonaPrompt(),
  getOnboardingQuestions: (view) => view.getOnboardingQuestions(),
  export: narrowed(async (view, options) => {
    const formats = ["native", "context_prompt", "snapshot", "jsonl", "csv"] as const;
    const paths = formats.map((format) => view.export(tempPath("export"), { ...options, format }));
    return (await Promise.all(paths)).map((path) => readFileSync(path, "utf8"));
  }),
  query: async (view) => {
    await refused(
      "INVALID_ARGUMENT",
      view.query(`RECALL * FROM memory WHERE scope = "${OTHER}"`),
      view.query(`MEMORIZE { content: "x", scope: "${OTHER}" }`),
    );
    return Promise.all(
      [
        "RECALL * FROM memory",
        `RECALL * FROM memory WHERE SIMILAR_TO("${TEXT}") AS OF "2026-03-21"`,
        `RECALL * FROM memory WHERE scope != "user:ada"`,
        `RECALL * FROM memory WHERE scope IN ["${OTHER}"]`,
        `RECALL * FROM memory WHERE scope = "user:ada" AND scope = "${OTHER}"`,
      ].map((statement) => view.query(statement)),
    );
  },

  memorize: async (view, _, theirs) => {
    await refused("INVALID_ARGUMENT", view.memorize("x", { scope: OTHER }));
    await refused("MEMORY_NOT_FOUND", view.memorize("x", { resolve: theirs.id }));
    const { id } = await view.memorize("new", {
      key: "k",
      relationships: [{ targetEntity: "cache" }],
    });
    return view.links(id);
  },
  memorizeMany: async (view, _, theirs) => {
    const [widening, retiring] = [
      { content: "x", scope: OTHER },
      { content: "x", resolve: theirs.id },
    ];
    await refused(
      "INVALID_ARGUMENT",
      view.memorizeMany([widening]),
      view.memorizeMany(new Set([widening])),
    );
    await refused(
      "MEMORY_NOT_FOUND",
      view.memorizeMany([retiring]),
      view.memorizeMany(new Set([retiring])),
    );
    return view.memorizeMany([{ content: TEXT, key: "k" }]);
  },
  correct: async (view, mine, theirs) => {
    await refused("INVALID_ARGUMENT", view.correct(mine.id, "x", { scope: OTHER }));
    await refused("MEMORY_NOT_FOUND", view.correct(theirs.id, "x"));
  },
  link: (view, mine, theirs) =>
    refused("MEMORY_NOT_FOUND", view.link(mine.id, theirs.id), view.link(theirs.id, mine.id)),
  forget: (view, _, { id }) =>
    refused("MEMORY_NOT_FOUND", view.forget(id), view.forget(id, { hard: true })),
  restore: (view, _, theirs) => refused("MEMORY_NOT_FOUND", view.restore(theirs.forgotten)),
  storeTrace: async (view, _, theirs) => {
    await refused("INVALID_ARGUMENT", view.storeTrace({ query: "q", scope: OTHER }));
    await refused("MEMORY_NOT_FOUND", view.storeTrace({ query: "q", memoryIds: [theirs.id] }));
  },
  importFrom: async (view, _, theirs) => {
    const rows = tempPath("rows.jsonl");
    writeFileSync(rows, `${JSON.stringify({ content: "planted", key: "k", scope: OTHER })}\n`);
    const native = await theirs.view.export(tempPath("theirs.loci.json"));
    await refused("INVALID_ARGUMENT", view.importFrom(rows, { scope: OTHER }));
    await refused("UNSUPPORTED", view.importFrom(native, { mode: "replace" }));
    await view.importFrom(rows);
    await view.importFrom(native);
    return view.list(ALL);
  },
  setPersona: (view) => view.setPersona("name", "changed"),
  updatePersona: (view) => view.updatePersona({ role: "changed" }),
  clearPersona: (view) => view.clearPersona(),
  compress: narrowed((view, options) => view.compress(options)),
  erase: async (view) => {
    await refused("INVALID_ARGUMENT", view.erase({ scope: OTHER }));
    return view.erase({ scope: "user:ada" });
  },

  scoped: async (view) => {
    expect(() => view.scoped(OTHER)).toThrow(expect.objectContaining({ code: "INVALID_ARGUMENT" }));
    return view.scoped("user:ada").list(ALL);
  },
  close: (view) => view.close(),
  scope: async (view) => view.scope,
  graph: unsupported((view) => view.graph),
  info: unsupported((view) => view.info()),
  check: unsupported((view) => view.check()),
  vacuum: unsupported((view) => view.vacuum()),
  sync: unsupported((view) => view.sync(tempPath())),
  backup: unsupported((view) => view.backup(tempPath())),
  reembed: unsupported((view) => view.reembed(testEmbedder())),
};

onEachBackend("scoped views", (open) => {
  test("two users never see or change each other through any method", async () => {
    const methods = Object.getOwnPropertyNames(LociDB.prototype).filter((n) => n !== "constructor");
    expect(Object.keys(PROBES).sort()).toEqual(methods.sort());

    const [mine, theirs] = await twoUsers(await open());
    const theirState = async () => ({
      memories: (await theirs.view.list(ALL)).memories,
      links: (await theirs.view.links(theirs.id)).links,
      traces: await theirs.view.traces(),
      persona: await theirs.view.getPersona(),
    });
    const before = await theirState();
    const secrets = [OTHER, theirs.trace, ...before.memories.map((memory) => memory.id)];
    for (const [name, probe] of Object.entries(PROBES)) {
      const seen = JSON.stringify(await probe(mine.view, mine, theirs)) ?? "";
      for (const secret of secrets) expect(seen, name).not.toContain(secret.slice(0, 12));
      expect(await theirState(), name).toEqual(before);
    }
  });

  test("a view writes to its own scope, and sees all of it", async () => {
    const fresh = await open();
    const [{ view, id }] = await twoUsers(fresh);
    expect((await view.get(id))?.scope).toBe("user:ada");
    expect(await view.list(ALL)).toEqual(await fresh.db.list({ ...ALL, scope: "user:ada" }));
    expect(await view.recall(TEXT)).toHaveLength(3);
    expect(await view.checkConflicts()).toHaveLength(1);
    expect(await view.traces()).toMatchObject([{ scope: "user:ada" }]);
  });

  test("a trace made for a scope shows its view no text from another", async () => {
    const { db } = await open();
    const { id } = await db.memorize("private", { scope: OTHER });
    const trace = await db.storeTrace({ query: "q", memoryIds: [id], scope: "user:ada" });
    expect(await db.scoped("user:ada").explain(trace)).not.toContain("private");
  });

  test("a view needs a scope", async () => {
    const { db } = await open();
    for (const scope of [undefined, null, "", 5]) {
      expect(() => db.scoped(scope as string)).toThrow(/scope must be a non-empty string/);
    }
  });
});
