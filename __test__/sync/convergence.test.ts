import { expect, test } from "vitest";
import { LociDB, LociError } from "../../src-ts/index.js";
import { DAY, TestClock } from "../support/database.js";
import { testEmbedder } from "../support/embedder.js";
import { fc } from "../support/property.js";
import { contentOf, graphOf } from "./support.js";

/** What has happened in any copy. */
interface History {
  clock: TestClock;
  /** Texts that were written once, by id. */
  written: Map<string, string>;
  erased: Set<string>;
}

type Edit = (db: LociDB, choice: number, history: History) => Promise<unknown>;

async function some(db: LociDB, choice: number) {
  const { memories } = await db.list({ includeDeleted: true, limit: 1000 });
  return memories[choice % memories.length];
}

const onMemory =
  (edit: (db: LociDB, id: string, history: History) => Promise<unknown>): Edit =>
  async (db, choice, history) => {
    const memory = await some(db, choice);
    if (memory) await edit(db, memory.id, history);
  };

async function write({ written }: History, store: (text: string) => Promise<{ id: string }>) {
  const text = `Unique${written.size}word.`;
  written.set((await store(text)).id, text);
}

function topic(db: LociDB, choice: number) {
  const topics = db.graph.nodes().label("Topic").fetch();
  return topics[choice % topics.length] ?? db.graph.addNode(["Topic"], { choice });
}

const scopeOf = (choice: number) => `scope ${choice % 2}`;

const EDITS: Record<string, Edit> = {
  memorize: (db, choice, history) =>
    write(history, (text) => db.memorize(text, { scope: scopeOf(choice), entities: ["tag"] })),
  rekey: (db, choice, history) =>
    write(history, (text) => db.memorize(text, { key: `k${choice % 2}` })),
  twin: (db, choice) =>
    db.memorize(`Twin ${choice % 2}.`, { key: `k${choice % 3}`, entities: ["tag"] }),
  correct: onMemory((db, id, history) => write(history, (text) => db.correct(id, text))),
  forget: onMemory((db, id) => db.forget(id)),
  restore: onMemory((db, id) =>
    // Another memory may have taken its key.
    db.restore(id).catch((error) => expect(error).toEqual(expect.any(LociError))),
  ),
  erase: onMemory((db, id, { erased }) => db.forget(id, { hard: true }).then(() => erased.add(id))),
  eraseScope: async (db, choice, { erased }) => {
    const scope = scopeOf(choice);
    for (const { id } of (await db.list({ scope, includeDeleted: true, limit: 1000 })).memories)
      erased.add(id);
    await db.erase({ scope });
  },
  link: async (db, choice) => {
    const [source, target] = [await some(db, choice), await some(db, choice >> 3)];
    if (source && target && source.id !== target.id) await db.link(source.id, target.id);
  },
  trace: onMemory(async (db, id) =>
    db.storeTrace({ query: "q", memoryIds: [id], response: (await db.get(id))?.content }),
  ),
  compress: (db, _, { clock }) => db.compress({ olderThanDays: clock.advance(3 * DAY) && 1 }),
  persona: (db, choice) => db.setPersona(`key${choice % 2}`, String(choice)),
  clearPersona: (db) => db.clearPersona(),
  addEdge: async (db, choice) =>
    db.graph.addEdge(db.graph.addNode(["Topic"], { choice }), "ABOUT", topic(db, choice), {}),
  updateNode: async (db, choice) => db.graph.updateNode(topic(db, choice), { changed: choice }),
  deleteNode: async (db, choice) => db.graph.deleteNode(topic(db, choice)),
};

const steps = fc.array(
  fc.record({
    copy: fc.nat(2),
    name: fc.constantFrom(
      ...Object.keys(EDITS),
      "memorize",
      "twin",
      "sync",
      "sync",
      "sync",
      "sync",
    ),
    choice: fc.nat(63),
    // A clock that stands still makes versions tie.
    pause: fc.constantFrom(0, 0, 1000),
  }),
  { minLength: 10, maxLength: 60, size: "max" },
);

test("three copies, edited and synced at random, end equal with nothing erased and nothing lost", async () => {
  const property = fc.asyncProperty(steps, fc.nat(2), async (script, hub) => {
    const history: History = { clock: new TestClock(), written: new Map(), erased: new Set() };
    const open = () =>
      LociDB.open(":memory:", { embedder: testEmbedder(), clock: history.clock.now });
    const copies = await Promise.all([open(), open(), open()]);
    const at = (index: number) => copies[index % 3] as LociDB;
    try {
      for (const { copy, name, choice, pause } of script) {
        history.clock.advance(pause);
        if (name === "sync") await at(copy).sync(at(copy + 1 + (choice % 2)));
        else await EDITS[name]?.(at(copy), choice, history);
      }
      for (const other of [1, 2, 1]) await at(hub).sync(at(hub + other));

      const content = await contentOf(at(0));
      for (const index of [0, 1, 2]) {
        expect(await at(index).sync(at(index + 1))).toMatchObject({ changed: false });
        expect([await contentOf(at(index)), graphOf(at(index))]).toEqual([content, graphOf(at(0))]);
        expect(await at(index).check()).toEqual({ ok: true, problems: [] });
      }
      for (const id of history.erased) expect(await at(0).get(id)).toBeNull();
      for (const [id, text] of history.written) {
        if (history.erased.has(id)) expect(JSON.stringify(content)).not.toContain(text);
        else expect((await at(0).get(id))?.content).toBe(text);
      }
    } finally {
      await Promise.all(copies.map((db) => db.close()));
    }
  });
  await fc.assert(property, {
    numRuns: Number(process.env.LOCI_SYNC_RUNS ?? 40),
    endOnFailure: true,
  });
});
