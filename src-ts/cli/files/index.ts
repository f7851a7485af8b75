// Describes the commands that work on whole files.

import { type Command, Option } from "commander";
import { addCommand, countValue, lazy } from "../command.js";
import { addFilterFlags, pairValue } from "../filter-flags.js";

const maintain = () => import("./maintain.js");

/** Adds import, export and the commands that maintain the database's file. */
export function registerFileCommands(program: Command): void {
  program.commandsGroup("Files:");
  addCommand(
    program,
    "import [paths...]",
    "import chats, tables, notes, exports or standard input",
    "import chatgpt-export.zip --scope user:ada",
    "import tickets.csv --map content=Summary --dry-run",
    "import graph.json -o graph.loci",
  )
    .option(
      "-f, --format <name>",
      "by default told from the content: chatgpt, claude, server-memory, mem0, csv, tsv, jsonl, json, markdown, text, native, context_prompt, snapshot, sqlite, graph",
    )
    .option("-s, --scope <scope>", "put everything in this scope")
    .addOption(
      new Option("--mode <mode>", "replace empties the database first")
        .choices(["merge", "replace"])
        .default("merge"),
    )
    .option(
      "--map <field=column>",
      "the column for a field; repeat it for more",
      (text, earlier: [string, string][] = []) => [...earlier, pairValue(text)],
    )
    .option("--encoding <name>", "for a file that is not UTF-8, such as windows-1250")
    .addOption(
      new Option("--date-order <order>", "how to read 03/04/2025").choices(["dmy", "mdy", "ymd"]),
    )
    .option("--skip-invalid", "count bad records and go on")
    .option("--dry-run", "show how the files would be read, and write nothing")
    .option("-o, --output <file>", "make a new graph file from a graph export")
    .option("--force", "with -o: replace the file if it exists")
    .action(lazy(async () => (await import("./import.js")).importFiles));
  addFilterFlags(
    addCommand(
      program,
      "export [file]",
      "export the memories, or with a file its graph as JSON",
      "export -o backup.loci.json",
      "export -f csv -s project:atlas -o -",
      "export graph.loci -o graph.json",
    )
      .option("-f, --format <name>", "native (the default), context_prompt, snapshot, jsonl or csv")
      .option("-o, --output <file>", "where to write, or - for standard output")
      .option(
        "-t, --max-tokens <n>",
        "the budget of the two text formats (default: 4000)",
        countValue,
      )
      .option("--force", "with a file: replace the output if it exists"),
  ).action(lazy(async () => (await import("./export.js")).exportFile));
  addCommand(
    program,
    "check [file]",
    "verify every record and index",
    "check",
    "check team.loci",
  ).action(lazy(async () => (await maintain()).check));
  addCommand(
    program,
    "repair <file>",
    "save what a damaged file still holds into a new one",
    "repair memory.loci -o repaired.loci",
  )
    .requiredOption("-o, --output <file>", "the new file")
    .option("--force", "replace the output if it exists")
    .action(lazy(async () => (await import("./repair.js")).repair));
  addCommand(
    program,
    "backup <path>",
    "write a consistent copy, while others go on writing",
    "backup monday.loci",
  ).action(lazy(async () => (await maintain()).backup));
  addCommand(program, "vacuum [file]", "give free space back", "vacuum").action(
    lazy(async () => (await maintain()).vacuum),
  );
  addCommand(
    program,
    "reembed",
    "give every memory a vector from --embedder",
    "reembed --embedder ollama:nomic-embed-text",
  ).action(lazy(async () => (await maintain()).reembed));
}
