// Random writes must have the same results in a file and on a server, and survive a copy each way.

import { expect, it } from "vitest";
import type { LociError } from "../../../src-ts/errors.js";
import type { Change } from "../../../src-ts/store/changes.js";
import { copyStore } from "../../../src-ts/store/copy.js";
import type { MemoryFields } from "../../../src-ts/store/records.js";
import {
  AWKWARD,
  add,
  contents,
  entry,
  erase,
  FILE,
  id,
  link,
  NOW,
  POSTGRES,
  seededRandom,
  vector,
  write,
} from "./harness.js";

/** Draws from few ids, keys and tags, so that changes often meet. */
function batchMaker(seed: number): () => Change[] {
  const random = seededRandom(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const any = <Item>(...items: Item[]) => items[below(items.length)] as Item;
  let newest = 1;
  const memory = () => Math.max(1, newest - below(10));
  const scope = () => any("a", "a", AWKWARD);
  const version = () => any(undefined, NOW + below(400));
  const vectors = () => Array.from({ length: below(3) }, () => vector(random(), -random()));
  const changeable = (): Partial<MemoryFields> => ({
    key: any(null, "k", AWKWARD),
    entities: any([], ["x"], ["y", "x"], ["z", "y", "y"]),
    author: any(null, "Ada", "Ada Byron"),
    deletedAt: any(null, null, null, NOW),
    timestamp: NOW - below(3),
  });
  const plain = () => ({ properties: { n: below(2) }, version: below(3) });
  const addition = (): Change =>
    add(
      any(memory(), ++newest, newest, newest),
      { ...changeable(), scope: scope(), content: any("one", "two", "three") },
      {
        vectors: vectors(),
        version: version(),
        respectRemovals: any(false, false, true),
        resolves: any(undefined, undefined, undefined, id(memory())),
        ...any({}, { autoLink: 2 }, { relationships: [{ entity: "x", relationship: "r" }] }),
      },
    );
  const makers: (() => Change)[] = [
    ...[addition, addition, addition, addition],
    () => ({ op: "forget", id: id(memory()) }),
    () => ({ op: "update", id: id(memory()), fields: changeable(), version: version() }),
    () => ({ op: "update", id: id(memory()), fields: { deletedAt: null } }),
    () => ({ op: "setVectors", id: id(memory()), vectors: vectors() }),
    () => link(memory(), memory()),
    () => {
      const end = memory();
      return link(end, end - 1, { id: id(1000 + end), version: version(), strength: any(0, 1) });
    },
    () => {
      const given = { scope: any(null, scope()), key: any("p", "q"), timestamp: below(2) };
      const kind = any("Persona", "Trace" as const);
      return {
        op: "entry",
        entry: entry(2000 + memory(), { ...given, kind }),
        replace: any(true, false),
      };
    },
    () => ({ op: "graph", record: { kind: "node", id: id(3000), labels: ["N"], ...plain() } }),
    () => {
      const end = memory();
      const edge = { id: id(4000 + end), label: "E", from: id(end), to: id(3000) };
      return { op: "graph", record: { kind: "edge", ...edge, ...plain() } };
    },
    () =>
      any<Change>(
        ...[erase(memory()), erase(memory()), erase(2000 + memory())],
        ...[erase(1000 + memory(), "edge"), erase(4000 + memory(), "edge")],
        { op: "eraseScope", scope: AWKWARD },
      ),
  ];
  // A run of new memories, which a store may write in bulk unless their keys meet.
  const run = () =>
    [1, 2, 3].map((): Change => {
      const given = { ...changeable(), scope: scope(), key: any(null, `${below(60)}`) };
      return add(++newest, given, { vectors: vectors(), autoLink: 2, respectRemovals: true });
    });
  const one = () => any(...makers)();
  return () => (random() < 0.1 ? run() : random() < 0.25 ? [one(), one()] : [one()]);
}

/** JSON without the sequence numbers, which each store chooses for itself. */
function withoutSequences(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value), (key, each) => (key === "sequence" ? undefined : each));
}

/** The same, also without the random ids that a store gives to links. */
function comparable(value: unknown): unknown {
  const json = JSON.stringify(value).replace(/"id":"(?!0{20})\w+"/g, '"id":"random"');
  return withoutSequences(JSON.parse(json));
}

it.each([1, 2, 3])("agrees on random writes from seed %i, and on their copies", async (seed) => {
  const [file, server] = [await FILE.storeWith(), await POSTGRES.storeWith()];
  const next = batchMaker(seed);
  for (let step = 0; step < 250; step++) {
    const changes = next();
    const results = [file, server].map((store) =>
      store
        .write(changes, { now: NOW + step, model: "test" })
        .catch((error: LociError) => error.code),
    );
    const [inFile, onServer] = await Promise.all(results);
    expect(comparable(onServer), JSON.stringify(changes)).toEqual(comparable(inFile));
  }
  await write(file, { op: "setting", name: "job", value: "half" });
  await write(server, { op: "setting", name: "job", value: "half" });
  const original = await contents(file);
  expect(comparable(await contents(server))).toEqual(comparable(original));

  const [there, back] = [await POSTGRES.storeWith(), await FILE.storeWith()];
  await copyStore(file, there);
  await copyStore(there, back);
  await copyStore(there, back);
  expect(withoutSequences(await contents(back))).toEqual(withoutSequences(original));
});

it("copies entries of one time in their order, across pages", async () => {
  const traces = Array.from({ length: 2100 }, (_, index): Change => {
    return { op: "entry", entry: entry(index, { timestamp: Math.floor(index / 1200) }) };
  });
  const [source, target] = [await FILE.storeWith(...traces), await POSTGRES.storeWith()];
  expect(await copyStore(source, target)).toMatchObject({ entries: 2100, memories: 0 });
  expect(await target.entries({ kind: "Trace" })).toEqual(await source.entries({ kind: "Trace" }));
});
