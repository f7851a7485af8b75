import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import type { Embedder, ImportProgress } from "../../src-ts/index.js";
import { expectCode, onEachBackend, openAt, textsOf } from "../support/database.js";
import { tempPath } from "../support/temp.js";
import {
  emptyDb,
  everyMemory,
  fixture,
  manyNotes,
  sample,
  saved,
  savedZip,
  watchedEmbedder,
} from "./support.js";

const TABLE = fixture("imports/table.csv");

onEachBackend("importing again", (open) => {
  it("embeds nothing, and leaves forgotten, corrected and erased memories so", async () => {
    const embedder = watchedEmbedder();
    const { db } = await open({ embedder });
    await db.importFrom(TABLE);
    const [forgotten, corrected, erased] = (await everyMemory(db)).map(({ id }) => id) as [
      string,
      string,
      string,
    ];
    await db.forget(forgotten);
    await db.correct(corrected, "Ship on Tuesdays");
    await db.forget(erased, { hard: true });
    embedder.texts.length = 0;
    expect(await db.importFrom(TABLE)).toMatchObject({ added: 0, unchanged: 2, skipped: 1 });
    expect(textsOf(await everyMemory(db))).toEqual(["Ship on Tuesdays"]);
    expect(embedder.texts).toEqual([]);
  });
});

describe("an import", () => {
  it("takes several paths and streams, and checks them all first", async () => {
    const db = await emptyDb();
    await expectCode(db.importFrom([TABLE, saved("bad.jsonl", '"fine"\n{')]), "PARSE");
    await expectCode(db.importFrom([TABLE, tempPath("missing.csv")]), "IO");
    expect(await everyMemory(db)).toEqual([]);
    const report = await db.importFrom([TABLE, Readable.from([gzipSync(sample("mem0.json"))])]);
    expect(report).toEqual({ format: "mixed", added: 5, unchanged: 0, skipped: 0 });
  });

  it("embeds equal texts once, across batches, and keeps their order", async () => {
    const embedder = watchedEmbedder();
    const db = await emptyDb({ embedder });
    const texts = Array.from({ length: 2000 }, (_, index) =>
      index % 2 ? "ok" : `note ${index % 1400}`,
    );
    await db.importFrom(saved("a.json", JSON.stringify(texts.map((text, id) => ({ id, text })))));
    expect(textsOf(await everyMemory(db))).toEqual(texts);
    expect(embedder.texts.toSorted()).toEqual([...new Set(texts)].sort());
  });

  it("stops between batches, and resumes", async () => {
    const embedder = watchedEmbedder();
    const db = await emptyDb({ embedder });
    const path = saved("a.jsonl", manyNotes(3000));
    const controller = new AbortController();
    const onProgress = ({ done }: ImportProgress): void => void (done > 0 && controller.abort());
    const error = await db
      .importFrom(path, { signal: controller.signal, onProgress })
      .catch((thrown) => thrown);
    const { nodeCount } = await db.stats();
    expect(error).toMatchObject({ name: "AbortError", committed: nodeCount });
    expect(nodeCount).toBeGreaterThan(0);
    expect(nodeCount).toBeLessThan(3000);

    const progress: ImportProgress[] = [];
    const report = await db.importFrom(path, { onProgress: (step) => progress.push(step) });
    expect(report).toMatchObject({ added: 3000 - nodeCount, unchanged: nodeCount });
    expect(progress.at(-1)).toEqual({ done: 3000, total: 3000, checked: 3000 });
  });

  it("says how far it got when the embedder fails, and replaces nothing", async () => {
    const working = watchedEmbedder();
    const embedder: Embedder = {
      model: working.model,
      embed: (texts, kind) =>
        texts.includes("note 1500")
          ? Promise.reject(new Error("down"))
          : working.embed(texts, kind),
    };
    const db = await emptyDb({ embedder });
    const path = saved("a.jsonl", manyNotes(3000));
    const { committed } = await expectCode(db.importFrom(path), "EMBEDDING_FAILED");
    const before = await everyMemory(db);
    expect(textsOf(before)).toEqual(
      Array.from({ length: committed ?? 0 }, (_, index) => `note ${index}`),
    );
    expect(committed).toBeGreaterThan(0);
    await expectCode(db.importFrom(path, { mode: "replace" }), "EMBEDDING_FAILED");
    expect(await everyMemory(db)).toEqual(before);
  });

  it("holds no lock while it embeds", async () => {
    const path = tempPath();
    const working = watchedEmbedder();
    const other = await openAt(path, { embedder: working, busyTimeoutMs: 60_000 });
    const embed: Embedder["embed"] = async (texts, kind) => {
      await other.memorize("written meanwhile");
      return working.embed(texts, kind);
    };
    const db = await openAt(path, { embedder: { model: working.model, embed } });
    await db.importFrom(saved("a.jsonl", manyNotes(1100)));
    expect((await other.stats()).nodeCount).toBe(1103);
  });

  it("shows how it would read a file in a dry run, and writes nothing", async () => {
    const embedder = watchedEmbedder();
    const db = await emptyDb({ embedder });
    expect(await db.importFrom(TABLE, { dryRun: true })).toMatchObject({
      format: "csv",
      added: 3,
      files: [
        {
          encoding: "utf-8",
          mapping: { content: "content", occurredAt: "created_at" },
          records: [{ author: "Renée" }, {}, {}],
        },
      ],
    });
    expect([await everyMemory(db), embedder.texts]).toEqual([[], []]);
    await db.importFrom(TABLE);
    expect(await db.importFrom(TABLE, { dryRun: true })).toMatchObject({ added: 0, unchanged: 3 });
  });

  it("puts everything in the scope that it is given", async () => {
    const db = await emptyDb();
    await db.importFrom([TABLE, fixture("imports/mem0.json")], { scope: "team" });
    expect((await db.stats()).scopes).toEqual(["team"]);
  });

  it("checks its options", async () => {
    const db = await emptyDb();
    for (const options of [
      { mod: "merge" },
      { format: "xml" },
      { encoding: "klingon" },
      { mode: "replace", scope: "a" },
    ]) {
      await expectCode(db.importFrom(TABLE, options as object), "INVALID_ARGUMENT");
    }
  });
});

describe("a file that cannot be imported", () => {
  it("is refused when it inflates past the limit", async () => {
    const db = await emptyDb();
    const bomb = Buffer.alloc(70 * 2 ** 20, " ");
    for (const path of [
      savedZip({ "conversations.json": bomb }),
      saved("a.json.gz", gzipSync(bomb)),
    ]) {
      expect((await expectCode(db.importFrom(path), "LIMIT_EXCEEDED")).message).toContain(
        "200 times",
      );
    }
  });

  it("is refused when an archive is cut short or lies about a size", async () => {
    const db = await emptyDb();
    const zip = readFileSync(savedZip({ "a.jsonl": manyNotes(500) }));
    const lying = Buffer.from(zip);
    lying.writeUInt32LE(10, zip.lastIndexOf("PK\u0001\u0002") + 24);
    for (const bytes of [zip.subarray(0, 200), lying, gzipSync(manyNotes(500)).subarray(0, 200)]) {
      await expectCode(db.importFrom(saved("archive", bytes)), "PARSE");
    }
    expect(await everyMemory(db)).toEqual([]);
  });

  it("is told what it is", async () => {
    const database = tempPath();
    await (await openAt(database)).close();
    const db = await emptyDb();
    for (const [path, advice] of [
      [database, /loci sync/],
      [savedZip({ "[Content_Types].xml": "<a/>" }), /Save it as CSV/],
      [
        saved("a.png", Buffer.from("89504e470d0a1a0a0000000d494844520000000100000001", "hex")),
        /not a text file/,
      ],
      [saved("chat.html", "<html><body>Hi</body></html>"), /HTML/],
    ] as const) {
      expect((await expectCode(db.importFrom(path), "PARSE")).message).toMatch(advice);
    }
  });
});
