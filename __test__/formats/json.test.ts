import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { expectCode, textsOf } from "../support/database.js";
import {
  emptyDb,
  everyMemory,
  fixture,
  imported,
  sample,
  saved,
  watchedEmbedder,
} from "./support.js";

const LINES = sample("records.jsonl");
const RECORDS = LINES.trim()
  .split("\n")
  .map((line) => JSON.parse(line));

describe("JSON records", () => {
  it("have a table's fields, with metadata of their own", async () => {
    expect(await imported(fixture("imports/records.jsonl"))).toMatchObject([
      { entities: ["office", "café"], author: "Renée", metadata: { id: 1, team: "Facilities" } },
      { key: "ship-day", occurredAt: new Date("2024-04-03T16:05:00Z") },
      { content: "Checklist:\ntag the build", scope: "global" },
    ]);
  });

  it.each<[string, string | Uint8Array]>([
    ["an array", JSON.stringify(RECORDS)],
    ["an indented array", JSON.stringify(RECORDS, null, 2).replaceAll("\n", "\r\n")],
    ["an array under a key", JSON.stringify({ count: 3, memories: RECORDS }, null, 1)],
    [
      "one indented object after another",
      RECORDS.map((one) => JSON.stringify(one, null, 2)).join("\n"),
    ],
    ["lines with blank ones between", `\n${LINES.replaceAll("\n", "\r\n\r\n")}`],
    ["UTF-16", iconv.encode(LINES, "utf-16le", { addBOM: true })],
    ["other case", LINES.replaceAll('"content"', '"Text"').replaceAll("created_at", "createdAt")],
  ])("give the same memories as %s", async (_, variant) => {
    expect(await imported(saved("data", variant))).toEqual(await imported(saved("data", LINES)));
  });

  it.each(['["one", "two"]', '"one"\n"two"\n'])("may be bare strings: %j", async (text) => {
    expect(textsOf(await imported(saved("data", text)))).toEqual(["one", "two"]);
  });

  it.each(['{"text":"a","id":1234567890123456789}', '{"text":"a","id":1234567890123456789}\n"b"'])(
    "keep every digit of a 64-bit id",
    async (text) => {
      expect((await imported(saved("data", text)))[0]?.metadata).toEqual({
        id: "1234567890123456789",
      });
    },
  );

  it("keep a U+FEFF inside a text, written out or escaped", async () => {
    const path = saved("a.json", '["a\ufeffb", "c\\ufeffd"]');
    expect(textsOf(await imported(path))).toEqual(["a\ufeffb", "c\ufeffd"]);
  });

  it("bring their own vectors, which must all fit", async () => {
    const embedder = watchedEmbedder();
    const db = await emptyDb({ embedder });
    const line = (text: string, embedding?: number[]): string =>
      `${JSON.stringify({ text, embedding })}\n`;
    await expectCode(db.importFrom(saved("a.jsonl", line("a", [1, 0]) + line("b", [1]))), "PARSE");
    await db.importFrom(saved("a.jsonl", line("a", [1, 0]) + line("b", [0, 1])));
    expect(embedder.texts).toEqual([]);
    await expectCode(
      db.importFrom(saved("a.jsonl", line("c", [1, 1]) + line("d"))),
      "INVALID_ARGUMENT",
    );
    const [hit, ...others] = await db.search([0, 1]);
    expect([(await db.get(hit?.id ?? ""))?.content, others.length]).toEqual(["b", 1]);
  });

  it.each([
    ['{"text":"a"}\n{"text":\n{"text":"c"}', /line 2: this line is not JSON/],
    ['{"text":"a\n{"text":"b"}\n{"text":"c"}', /line 1: this line is not JSON/],
    ['[\n {"text":"a"},\n {\n  "title":"b"\n },\n "c"\n]', /line 3: no field holds the text/],
    ['[\n"a",\n7,\n"c"]', /line 3: a record must be/],
  ])("name a bad one's line, or skip and count it: %j", async (text, message) => {
    const db = await emptyDb();
    const path = saved("data", text);
    expect((await expectCode(db.importFrom(path), "PARSE")).message).toMatch(message);
    expect(await everyMemory(db)).toEqual([]);
    const report = await db.importFrom(path, { skipInvalid: true });
    expect(report).toMatchObject({ added: 2, skipped: 1 });
    expect(report.warnings?.[0]).toMatch(message);
  });

  it.each([
    ['[\n{"text":"a"},\n{"text":"b"}', /line 3: .*cut short/],
    ['[\n{"text":"a"},\n{"text":"b', /line 3: .*cut short/],
    ['[\n{"text":"a"}\n{"text":"b"}]', /line 3: this is not valid JSON/],
    ["", /it is empty/],
  ])("are refused whole when the document is broken: %j", async (text, message) => {
    const attempt = imported(saved("a.json", text), { skipInvalid: true });
    expect((await expectCode(attempt, "PARSE")).message).toMatch(message);
  });

  it.each([
    ['```json\n{"text":"a"}\n```', "code fence"],
    ['// notes\n{"text":"a"}', "comments"],
    ['{"text":"http://a","importance":NaN}', "write null"],
    ["{'text':'a'}", "double quotes"],
    ['{"text":"it\'s None",}', "nothing after it"],
  ])("are refused with the cause named, as a document or by line: %j", async (text, cause) => {
    for (const path of [saved("a.json", `[${text}]`), saved("a.jsonl", `"first"\n${text}`)]) {
      expect((await expectCode(imported(path), "PARSE")).message).toContain(cause);
    }
  });

  it("lose the padding around their tags, as a table's do", async () => {
    const path = saved("a.jsonl", '{"text":"a","tags":[" one ","",2]}');
    expect(await imported(path)).toMatchObject([{ entities: ["one", "2"] }]);
  });

  it("are refused when nested without end", async () => {
    const deep = `[{"text":"a","metadata":{"a":${"[".repeat(100_000)}${"]".repeat(100_000)}}}]`;
    await expectCode(imported(saved("a.json", deep)), "PARSE");
  });
});
