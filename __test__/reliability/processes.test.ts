import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, copyFileSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectCode, openAt, textsOf } from "../support/database.js";
import { bagOfWords } from "../support/embedder.js";
import { tempPath } from "../support/temp.js";
import { type Child, childScript, expectSound, resultOf, startChild, textsIn } from "./support.js";

const NO_MODEL = { embedder: null };

async function startTogether(children: Child[]): Promise<void> {
  for (const child of children) expect(await child.nextLine()).toBe("ready");
  for (const child of children) child.process.stdin?.write("go\n");
}

async function remainingLines(child: Child): Promise<string[]> {
  const lines = [];
  for await (const line of child.lines) lines.push(line);
  return lines;
}

const attempt = (path: string, options: object, user = "same") =>
  resultOf(startChild("attempt", [path, JSON.stringify(options), user]));

describe("many processes", () => {
  test("eight write 500 memories each while two read, and none starves or is refused", async () => {
    const path = tempPath();
    // The writers also race to make the file.
    const writers = Array.from({ length: 8 }, (_, at) =>
      startChild("writer", [path, `w${at}`, 500]),
    );
    for (const writer of writers) expect(await writer.nextLine()).toBe("ready");
    const readers = [startChild("reader", [path]), startChild("reader", [path])];
    await startTogether(readers);
    for (const writer of writers) writer.process.stdin?.write("go\n");

    const acknowledged = (await Promise.all(writers.map(remainingLines))).flat();
    expect(await Promise.all(writers.map((writer) => writer.ended))).toEqual(Array(8).fill(0));
    for (const reader of readers) {
      reader.process.stdin?.end();
      expect((await resultOf(reader)).rounds).toBeGreaterThan(1);
    }
    const db = await openAt(path, NO_MODEL);
    const texts = await textsIn(db);
    expect(texts).toHaveLength(4000);
    expect(texts.toSorted()).toEqual(acknowledged.toSorted());
    // By half way, everyone has had many turns.
    const turns = (at: number) => texts.slice(0, 2000).filter((text) => text.startsWith(`w${at} `));
    expect(Math.min(...writers.map((_, at) => turns(at).length))).toBeGreaterThan(25);
    await expectSound(db);
  });

  test("a writer that is killed at random moments loses no write that had resolved", async () => {
    const path = tempPath();
    const acknowledged: string[] = [];
    for (let round = 0; round < 15; round++) {
      const writer = startChild("writer", [path, `round${round}`, 1e9, "varied"]);
      await startTogether([writer]);
      acknowledged.push(await writer.nextLine());
      await sleep(Math.random() * 150);
      writer.process.kill("SIGKILL");
      acknowledged.push(...(await remainingLines(writer)));
      await writer.ended;
      const db = await openAt(path, { ...NO_MODEL, readOnly: round % 2 === 0 });
      expect(await textsIn(db)).toEqual(expect.arrayContaining(acknowledged));
      await expectSound(db);
      await db.close();
    }
  });

  test("vacuum and backup run while others write", async () => {
    const path = tempPath();
    const db = await openAt(path, NO_MODEL);
    const writers = ["a", "b"].map((name) => startChild("writer", [path, name, 300]));
    await startTogether(writers);
    let running = true;
    const ended = Promise.all(writers.map((writer) => writer.ended)).finally(() => {
      running = false;
    });
    const copies: string[][] = [];
    while (running) {
      await db.vacuum();
      const copy = join(dirname(path), "copy.loci");
      await db.backup(copy);
      const backup = await openAt(copy, NO_MODEL);
      await expectSound(backup);
      copies.push(await textsIn(backup));
      await backup.close();
    }
    expect(await ended).toEqual([0, 0]);
    const texts = await textsIn(db);
    expect(texts).toHaveLength(600);
    for (const copy of copies) expect(copy).toEqual(texts.slice(0, copy.length));
    expect(copies.some((copy) => copy.length > 0 && copy.length < 600)).toBe(true);
    await expectSound(db);
  });

  test("worker threads share a file", async () => {
    const path = tempPath();
    const run = (name: string) =>
      once(new Worker(childScript("thread"), { workerData: { path, name } }), "exit");
    expect(await Promise.all(["a", "b", "c"].map(run))).toEqual([[0], [0], [0]]);
    const db = await openAt(path, NO_MODEL);
    expect(new Set(await textsIn(db)).size).toBe(300);
    await expectSound(db);
  });
});

describe("a handle that was opened earlier", () => {
  test("sees another's write in its next vector, keyword and graph query", async () => {
    const path = tempPath();
    const [earlier, keywords] = [await openAt(path), await openAt(path, NO_MODEL)];
    for (const [turn, word] of ["walrus", "quince", "zircon", "fennel"].entries()) {
      const other = await openAt(path);
      const { id } = await other.memorize(`a note on ${word}`);
      other.graph.addNode(["Topic"], { word });
      // A write is either still in the log, or has been checkpointed by a close.
      if (turn % 2 === 1) await other.close();
      expect((await earlier.search(bagOfWords(word), { topK: 1 }))[0]?.id).toBe(id);
      expect(textsOf(await keywords.recall(word, { topK: 1 }))).toEqual([`a note on ${word}`]);
      expect(earlier.graph.nodes().label("Topic").where({ word }).count()).toBe(1);
    }
  });

  test("holds up no other process while it is idle", async () => {
    const path = tempPath();
    const db = await openAt(path, NO_MODEL);
    await db.memorize("first");
    await db.recall("first");
    expect(await attempt(path, { busyTimeoutMs: 0 })).toEqual({ read: 1, write: "ok" });
    expect(await textsIn(db)).toEqual(["first", "from the child"]);
  });
});

describe("the writer's lock", () => {
  const holders = {
    process: async (path: string) => {
      const child = startChild("holder", [path]);
      await child.nextLine();
      return () => child.process.kill("SIGKILL");
    },
    "worker thread": async (path: string) => {
      const worker = new Worker(childScript("holder"), { workerData: path });
      await once(worker, "message");
      return () => worker.terminate();
    },
  };

  test.each(Object.entries(holders))(
    "keeps writers out until its %s is killed",
    async (_, hold) => {
      const path = tempPath();
      const kill = await hold(path);
      const impatient = await openAt(path, { ...NO_MODEL, busyTimeoutMs: 30 });
      await expectCode(impatient.memorize("refused"), "BUSY");
      expect(impatient.graph.nodeCount()).toBe(0);

      // The timer fires only if waiting for the lock leaves the event loop free.
      const patient = await openAt(path, { ...NO_MODEL, busyTimeoutMs: 120_000 });
      await Promise.all([patient.memorize("waited"), sleep(30).then(kill)]);
      expect(patient.graph.nodeCount()).toBe(1);
      await expectSound(patient);
    },
  );

  test("outlives a plain read of the file, and a second copy of the addon", async () => {
    const path = tempPath();
    const db = await openAt(path, NO_MODEL);
    db.graph.begin();
    readFileSync(path);
    const require = createRequire(import.meta.url);
    const copy = join(dirname(path), "copy.node");
    copyFileSync(
      require.resolve(`../../native/loci.${process.platform}-${process.arch}.node`),
      copy,
    );
    const handle = new (require(copy).Handle)();
    const options = { readOnly: false, exclusive: false, create: false, durability: "full" };
    await handle.call("open", JSON.stringify({ ...options, path, busyTimeoutMs: 0 }));
    expect((await handle.call("vacuum", "null")).code).toBe("BUSY");
    await handle.call("close", "null");

    expect(await attempt(path, { busyTimeoutMs: 20 })).toEqual({ read: 0, write: "BUSY" });
    await expectCode(db.memorize("inside"), "TRANSACTION");
    db.graph.rollback();
    expect(await attempt(path, {})).toEqual({ read: 0, write: "ok" });
  });
});

describe("open options", () => {
  test("exclusive refuses, and is refused by, handles here and in other processes", async () => {
    const path = tempPath();
    const shared = await openAt(path, NO_MODEL);
    await expectCode(openAt(path, { exclusive: true }), "ALREADY_OPEN");
    expect(await attempt(path, { exclusive: true })).toEqual({ open: "ALREADY_OPEN" });
    await shared.close();

    const sole = await openAt(path, { ...NO_MODEL, exclusive: true });
    await expectCode(openAt(path, { readOnly: true }), "ALREADY_OPEN");
    expect(await attempt(path, {})).toEqual({ open: "ALREADY_OPEN" });
    // A child that was started meanwhile must not keep the lock alive.
    const bystander = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
    onTestFinished(() => void bystander.kill());
    await sole.close();
    await (await openAt(path, { exclusive: true })).close();
  });

  test("readOnly reads a read-only file, commits still in its log too, and changes nothing", async () => {
    const path = tempPath();
    await (await openAt(path, NO_MODEL)).memorize("not yet checkpointed");
    chmodSync(path, 0o444);
    chmodSync(dirname(path), 0o755);
    const before = readFileSync(path);
    expect(await attempt(path, { readOnly: true }, "nobody")).toEqual({
      read: 1,
      write: "READ_ONLY",
    });
    expect(await attempt(path, {}, "nobody")).toEqual({ open: "IO" });
    expect(readFileSync(path).equals(before)).toBe(true);
  });
});

test("recalls, writes and graph calls overlap on one handle", async () => {
  const db = await openAt(tempPath());
  await db.memorize("a note to recall");
  const calls = Array.from({ length: 300 }, async (_, turn) => {
    await (turn % 3 === 0 ? db.memorize(`filler ${turn}`) : db.recall("note", { topK: 1 }));
    db.graph.addNode(["Turn"], { turn });
  });
  await Promise.all(calls);
  expect(db.graph.nodeCount()).toBe(401);
  const [hit] = await db.recall("a note to recall", { topK: 1, touch: false });
  expect(hit?.memory.accessCount).toBe(200);
  await expectSound(db);
});
