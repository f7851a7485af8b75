import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { expectCode, START, textsOf } from "../support/database.js";
import { emptyDb, everyMemory, fixture, imported, sample, saved } from "./support.js";

const TABLE = sample("table.csv");
const csv = (text: string | Uint8Array, options = {}) =>
  imported(saved("notes.csv", text), options);

describe("a table", () => {
  it("gives each column to its field, and the rest to metadata", async () => {
    expect(await imported(fixture("imports/table.csv"))).toMatchObject([
      {
        content: "The café in Grünfelde closes at 14:00",
        entities: ["office", "café"],
        scope: "project:atlas",
        importance: 0.75,
        type: "fact",
        author: "Renée",
        occurredAt: new Date("2024-03-25T09:30:00Z"),
        timestamp: START,
        metadata: { id: "1", team_name: "Facilities" },
      },
      { content: "Ship on Thursdays, never on Fridays", type: "preference" },
      { content: 'Checklist:\ntag the build\nread the "known issues" page', author: null },
    ]);
  });

  const withSeparator = (separator: string): string =>
    TABLE.replace(/"[^"]*"|,/g, (match) => (match === "," ? separator : match));
  const dated = (spell: (y: string, m: string, d: string) => string): string =>
    TABLE.replace(/(\d{4})-(\d\d)-(\d\d)/g, (_, y, m, d) => spell(y, m, d));

  it.each<[string, string | Uint8Array]>([
    ["a byte-order mark", `\ufeff${TABLE}`],
    ["UTF-16", iconv.encode(TABLE, "utf-16le", { addBOM: true })],
    ["UTF-16 without a mark", iconv.encode(TABLE, "utf-16be")],
    ["Windows-1252", iconv.encode(TABLE, "windows-1252")],
    ["gzip", gzipSync(TABLE)],
    ["CRLF", TABLE.replaceAll("\n", "\r\n")],
    ["CR", TABLE.replaceAll("\n", "\r")],
    ["tabs", withSeparator("\t")],
    ["pipes", withSeparator("|")],
    ["spaces after the commas", withSeparator(", ")],
    ["semicolons and decimal commas", withSeparator(";").replace(/;0\./g, ";0,")],
    ["a sep= line", `sep=;\n${withSeparator(";")}`],
    ["percentages", TABLE.replace("0.75", "75%").replace("0.9", "90 %")],
    [
      "other case and spacing",
      TABLE.replace(/.*/, "ID, Content ,TAGS,Scope,Importance,Type,Author,Created At,Team-Name"),
    ],
    ["a title", `Notes,,,,,,,,\nExported,2024-12-01\n\n${TABLE}`],
    ["empty rows", `\n${TABLE.replace("\n2,", "\n,,,,,,,,\n\n2,")}\n,,,\n`],
    ["a row of totals", `${TABLE}Total,,,,2.15,,,,\n`],
    ["a code fence", `\`\`\`csv\n${TABLE}\`\`\`\n`],
    ["full-width digits", TABLE.replace("0.75", "０．７５").replace("2024", "２０２４")],
    ["padding after quotes", withSeparator(" ,")],
    ["a repeated header", TABLE.replace("\n2,", `\n${TABLE.split("\n")[0]}\n2,`)],
    ["days first", dated((y, m, d) => `${d}/${m}/${y}`)],
    ["months first", dated((y, m, d) => `${Number(m)}/${Number(d)}/${y.slice(2)}`)],
    ["dots", dated((y, m, d) => `${d}.${m}.${y}`)],
  ])("gives the same memories with %s", async (_, variant) => {
    expect(await csv(variant)).toEqual(await csv(TABLE));
  });

  it("is told from its content where the name says nothing", async () => {
    expect(await imported(saved("download", TABLE))).toEqual(await csv(TABLE));
    expect(await imported(saved("table.txt", withSeparator("\t")))).toEqual(await csv(TABLE));
  });

  it("keeps the commas of a single column", async () => {
    expect(textsOf(await csv('Note\none, two; three\n"a ""b"", c"\n'))).toEqual([
      "one, two; three",
      'a "b", c',
    ]);
  });

  it("does not let two files that count from 1 supersede each other", async () => {
    const db = await emptyDb();
    await db.importFrom(saved("a.csv", "id,text\n1,first\n"));
    await db.importFrom(saved("b.csv", "id,text\n1,second\n"));
    expect(textsOf(await everyMemory(db))).toEqual(["first", "second"]);
  });

  it("supersedes by a key column", async () => {
    const db = await emptyDb();
    const path = saved("a.csv", "key,text\ncity,Lyon\ncity,Porto\n");
    await db.importFrom(path);
    expect(await db.importFrom(path)).toMatchObject({ added: 0, unchanged: 2 });
    expect(textsOf(await everyMemory(db))).toEqual(["Porto"]);
  });

  it("takes the columns that a map names", async () => {
    const text = "Summary,Type\nLogin fails,memory\nSlow page,bug\n";
    const { message } = await expectCode(csv(text), "PARSE");
    expect(message).toMatch(/"Summary", "Type".*--map content=/);
    expect(await csv(text, { map: { content: "summary", type: "" } })).toMatchObject([
      { content: "Login fails" },
      { content: "Slow page", type: "memory", metadata: { type: "bug" } },
    ]);
    await expectCode(csv(TABLE, { map: { author: "Writer" } }), "PARSE");
    await expectCode(csv(TABLE, { map: { colour: "id" } }), "INVALID_ARGUMENT");
  });

  it.each([
    ['text,importance\r\n"two\r\nlines",1\r\n\r\nbad,5\r\n', /line 5: importance must be/],
    ["text,tags\nfine,a\nunquoted, comma,b\n", /line 3: it has 3 cells/],
    ["text,tags\nfine,a\n,b\n", /line 3: it has no text/],
    ['text,tags\nfine,a\n"open,b\nmore,c\n', /line 3: a quote opens/],
    ["text,date\nfine,2024-01-01\nbad,2024-02-30\n", /line 3: "2024-02-30" is not a date/],
    ["text,date\na,03/04/2025\n", /line 2: the date 03\/04\/2025 is ambiguous.*--date-order/],
    ["text,date\na,25/04/2025\nb,04/25/2025\n", /line 3: .*another order.*line 2/],
  ])("names the line and the cause of a fault, and writes nothing: %j", async (text, message) => {
    const db = await emptyDb();
    expect((await expectCode(db.importFrom(saved("t.csv", text)), "PARSE")).message).toMatch(
      message,
    );
    expect((await db.stats()).nodeCount).toBe(0);
  });

  it("settles a date by a later row, or by the option", async () => {
    const [early] = await csv("text,date\na,03/04/2025\nb,04/25/2025\n");
    expect(early?.occurredAt).toEqual(new Date("2025-03-04"));
    const [chosen] = await csv("text,date\na,03/04/2025\n", { dateOrder: "dmy" });
    expect(chosen?.occurredAt).toEqual(new Date("2025-04-03"));
    await expectCode(csv("text,date\na,03/04/2025\n", { skipInvalid: true }), "PARSE");
  });
});

describe("an encoding that the file does not mark", () => {
  const table = (text: string, encoding: string): Buffer =>
    iconv.encode(`text,tags\n${text},a\n`, encoding);

  it.each([
    ["windows-1252", "“Señor” costs 5 € – déjà vu à São Paulo. Größe: 20 m²"],
    ["windows-1251", "Расписание паромов переведено на русский язык и опубликовано на сайте"],
    ["shift_jis", "ミナセ港の最終便は午後九時に出発します。切符は窓口で買えます"],
  ])("is found for %s, with a warning", async (encoding, text) => {
    const db = await emptyDb();
    const { warnings } = await db.importFrom(saved("t.csv", table(text, encoding)));
    expect(textsOf(await everyMemory(db))).toEqual([text]);
    expect(warnings?.join().toLowerCase()).toContain(`read as ${encoding}`);
  });

  it.each([
    ["windows-1250", "Zażółć gęślą jaźń"],
    ["windows-1250", "Můj přítel má nové město"],
    ["windows-1254", "Yarın sabah toplantı başlıyor"],
    ["gbk", "俯趁节诚俯趁节诚俯趁节诚俯趁节诚俯趁节诚"],
    ["macintosh", "Renée likes the café"],
    ["cp850", "Renée likes the café"],
  ])("is asked for where a guess could garble %s", async (encoding, text) => {
    const { message } = await expectCode(csv(table(text, encoding)), "PARSE");
    expect(message).toMatch(/line 2: .*--encoding/);
    expect(textsOf(await csv(table(text, encoding), { encoding }))).toEqual([text]);
  });

  it("is noticed on the last line of a long file", async () => {
    const rows = Array.from({ length: 300 }, (_, index) => `${index} ${"x".repeat(500)},a\n`).join(
      "",
    );
    expect((await csv(table(`${rows}café`, "windows-1252"))).at(-1)?.content).toBe("café");
  });

  it("is not guessed for UTF-8 with a damaged byte", async () => {
    const bytes = Buffer.concat([
      Buffer.from("text\ncafé crème\nna"),
      Buffer.from([0xef]),
      Buffer.from("ve\n"),
    ]);
    expect((await expectCode(csv(bytes), "PARSE")).message).toMatch(
      /line 3: the file is UTF-8 but/,
    );
  });
});
