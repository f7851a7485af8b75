// The commands that work on a file's graph. They take liel's arguments and give its reports.

import { type Command, Option } from "commander";
import { addCommand, countValue, lazy, lazyWriter, repeated } from "../command.js";

const compare = () => import("./compare.js");
const events = () => import("./events.js");
const inspect = () => import("./inspect.js");
const signature = () => import("./signature.js");
const transfer = () => import("./transfer.js");

const FORCE = ["--force", "replace the output if it exists"] as const;
const KEY_FILE = ["--key-file <path>", "the file whose bytes are the secret key"] as const;
const TO_FILE = ["-o, --output <path>", "write to a file, not to standard output"] as const;

function choice(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, description).choices(choices).default(choices[0]);
}

/** A command that prints a report. */
function addReport(...description: Parameters<typeof addCommand>): Command {
  return addCommand(...description).addOption(
    choice("--format <format>", "how to print the report", ["text", "json"]),
  );
}

function withIdentity(command: Command): Command {
  return command
    .option("--node-key <name>", "match nodes by this property; repeat for several", repeated)
    .option("--identity-rules <path>", "match nodes by the keys that a JSON file gives each label");
}

function registerComparing(program: Command): void {
  withIdentity(
    addReport(
      program,
      "diff <left> <right>",
      "compare two graphs; exits 1 if they differ",
      "diff main.loci branch.loci --node-key path",
    ),
  ).action(lazy(async () => (await compare()).diff));

  withIdentity(
    addReport(
      program,
      "merge <left> <right>",
      "write a copy of one graph with another merged in",
      "merge a.loci b.loci --node-key path --dry-run",
      "merge a.loci b.loci --node-key path -o merged.loci",
    ),
  )
    .option("-o, --output <path>", "the file to write")
    .option(...FORCE)
    .option("--dry-run", "report what would happen, and write nothing")
    .option("--fail-on-conflict", "with --dry-run, exit 1 if the merge is blocked")
    .addOption(
      choice("--edge-strategy <name>", "whether an equal edge is reused", ["append", "idempotent"]),
    )
    .addOption(
      choice("--on-node-conflict <policy>", "what a matched node takes from the right", [
        "keep_dst",
        "overwrite_from_src",
        "merge_props",
      ]),
    )
    .action(lazyWriter(async () => (await compare()).merge));

  addReport(
    program,
    "pack <file> <output>",
    "copy the nodes with some labels, and the edges between them",
    "pack team.loci decisions.loci --include-labels Decision,File",
  )
    .requiredOption("--include-labels <labels>", "separated by commas; may be repeated", repeated)
    .option(...FORCE)
    .action(lazyWriter(async () => (await transfer()).pack));
}

function registerSigning(program: Command): void {
  addCommand(program, "manifest <file>", "print a graph as canonical JSON", "manifest team.loci")
    .option(...TO_FILE)
    .option(...FORCE)
    .action(lazyWriter(async () => (await signature()).manifest));

  addCommand(
    program,
    "sign <file>",
    "sign a graph's manifest with HMAC-SHA-256",
    "sign team.loci --key-file secret.key -o team.sig",
  )
    .requiredOption(...KEY_FILE)
    .option(...TO_FILE)
    .option(...FORCE)
    .action(lazyWriter(async () => (await signature()).sign));

  addReport(
    program,
    "verify <file>",
    "check a graph against its signature; exits 1 if it has changed",
    "verify team.loci --signature team.sig --key-file secret.key",
  )
    .requiredOption("--signature <path>", "the file that sign wrote")
    .requiredOption(...KEY_FILE)
    .action(lazy(async () => (await signature()).verify));
}

function registerInspecting(program: Command): void {
  addReport(program, "stats <file>", "count nodes, edges and labels", "stats team.loci").action(
    lazy(async () => (await inspect()).stats),
  );

  addReport(
    program,
    "trace <file>",
    "show the shortest path between two nodes",
    "trace team.loci --from 1 --to 5",
  )
    .requiredOption("--from <id>", "the node to start at", countValue)
    .requiredOption("--to <id>", "the node to reach", countValue)
    .option("--edge-label <label>", "follow only edges with this label")
    .option("--no-mermaid", "leave the diagram out of the text")
    .action(lazy(async () => (await inspect()).trace));

  addReport(
    program,
    "provenance <file>",
    "name the nodes that fall short of the provenance checklist",
    "provenance team.loci --strict",
  )
    .option("--strict", "exit 1 if any does")
    .action(lazy(async () => (await inspect()).provenance));

  addReport(program, "version", "print the version", "version --json").action(
    lazy(async () => (await inspect()).version),
  );
}

function registerEvents(program: Command): void {
  const append = "events append team.loci --author ada --operation update --target task:7";
  const list = "events list team.loci";
  const group = addCommand(program, "events", "append to the event log, or list it", append, list);
  group.action(() => group.outputHelp());

  addReport(group, "append <file>", "add an event, making the file if needed", append)
    .requiredOption("--author <key>", "the actor's key")
    .requiredOption("--operation <name>", "what was done")
    .requiredOption("--target <name>", "what it was done to")
    .option("--payload-json <json>", "a JSON object, or @ and a file that holds one")
    .option("--event-id <id>", "instead of the next event:NNNNNN")
    .option("--parent-event-id <id>", "the event before this one")
    .option("--timestamp <time>", "instead of the present")
    .option("--actor-name <name>", "the name of a new actor")
    .option("--actor-kind <kind>", "the kind of a new actor, instead of ai_agent")
    .option("--legacy-agent-key <key>", "also label a new actor Agent, with this key")
    .option("--caused-by <id>", "the event that caused this one")
    .option("--source-key <key>", "a Source to cite; may be repeated", repeated)
    .action(lazyWriter(async () => (await events()).append));

  addReport(group, "list <file>", "list the events, oldest first", list).action(
    lazy(async () => (await events()).list),
  );
}

/** Adds `convert` to the file commands, and the graph's own group. */
export function registerGraphCommands(program: Command): void {
  program.commandsGroup("Files:");
  addReport(
    program,
    "convert <input> <output>",
    "copy a database into the format that the output's name selects",
    "convert team.liel team.loci",
    "convert team.loci team.liel",
    "convert memory.loci postgres://app@db.example.com/memories",
  )
    .option(...FORCE)
    .action(lazyWriter(async () => (await import("./convert.js")).convert));

  program.commandsGroup("Graph:");
  registerComparing(program);
  registerSigning(program);
  registerInspecting(program);
  registerEvents(program);
}
