import { describe, expect, it } from "vitest";
import { textsOf } from "../support/database.js";
import { emptyDb, everyMemory, fixture, imported, sample, saved, savedFolder } from "./support.js";

describe("notes", () => {
  it("give a memory for each block, with its file and headings", async () => {
    const memories = await imported(fixture("imports/notes"));
    const journal = (...headings: string[]) => ({ file: "journal.md", headings });
    const atlas = { file: "projects/atlas.txt", headings: [] };
    expect(memories.map(({ content, metadata }) => [content, metadata])).toEqual([
      ["Met Renée at the café,\nand agreed on the plan.", journal("Journal")],
      ["Ship on Thursdays", journal("Journal", "Decisions")],
      ["Keep the old API", journal("Journal", "Decisions")],
      ["until March", journal("Journal", "Decisions")],
      ["[TODO] write the notes", journal("Journal", "Decisions")],
      ["```sh\n# not a heading\n\n- npm run build\n```", journal("Journal", "Decisions")],
      ["Name: Tomás; Role: on call", journal("People")],
      ["Atlas runs in us-central1.", atlas],
      ["Backups are nightly", atlas],
      ["Ship on Thursdays", atlas],
    ]);
  });

  it("are the same with Windows line ends", async () => {
    const text = sample("notes/journal.md");
    const windows = `\ufeff${text.replaceAll("\n", "\r\n")}`;
    expect(await imported(saved("a.md", windows))).toEqual(await imported(saved("a.md", text)));
  });

  it("are the same with spaces at the ends of lines, outside code", async () => {
    const [text = ""] = sample("notes/journal.md").split("```");
    expect(await imported(saved("a.md", text.replaceAll("\n", " \n")))).toEqual(
      await imported(saved("a.md", text)),
    );
  });

  it("keep a long code block whole, and lose nothing of a long list", async () => {
    const code = `\`\`\`\n${"line\n\n- item\n".repeat(4000)}\`\`\``;
    const items = Array.from({ length: 3000 }, (_, index) => `item number ${index}`);
    const text = `${items.map((item) => `- ${item}\n`).join("")}\n${code}\n\nThe end`;
    expect(textsOf(await imported(saved("a.md", text)))).toEqual([...items, code, "The end"]);
  });

  it.each([
    "Hello, world\nGoodbye, moon",
    "[2024-01-01] started the log",
    '"Quoted" at the start',
    "Note\nthe first line names a column",
  ])("are not taken for a table or JSON: %j", async (text) => {
    expect(textsOf(await imported(saved("a.txt", text)))).toEqual([text]);
  });

  it("add only what is new after an edit", async () => {
    const db = await emptyDb();
    await db.importFrom(saved("a.md", "- one\n- two\n"));
    const report = await db.importFrom(saved("a.md", "- zero\n- one\n- two\n"));
    expect(report).toEqual({ format: "markdown", added: 1, unchanged: 2, skipped: 0 });
  });

  it("leave a folder's other files alone, and say so", async () => {
    const db = await emptyDb();
    const files = { "a.md": "one", "empty.md": "", "photo.png": "x", ".git/b.md": "hidden" };
    const { warnings } = await db.importFrom(savedFolder(files));
    expect(textsOf(await everyMemory(db))).toEqual(["one"]);
    expect(warnings).toEqual([expect.stringContaining("did not read photo.png.")]);
  });
});
