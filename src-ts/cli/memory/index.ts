// Describes the memory commands. Their code is in the files beside this one.

import { type Command, Option } from "commander";
import { addCommand, countValue, lazy, numberValue, repeated } from "../command.js";
import { addFilterFlags, addScopeFlag, endOfDay, objectValue } from "../filter-flags.js";

const write = () => import("./write.js");
const find = () => import("./find.js");
const history = () => import("./history.js");
const upkeep = () => import("./upkeep.js");
const persona = () => import("./persona.js");

/** Adds the commands that store, find and look after memories. */
export function registerMemoryCommands(program: Command): void {
  program.commandsGroup("Remember:");
  registerWriting(program);
  registerPersona(program);
  program.commandsGroup("Find:");
  registerFinding(program);
  program.commandsGroup("Look back:");
  registerHistory(program);
  program.commandsGroup("Look after:");
  registerUpkeep(program);
}

/**
 * For a command that will embed. The model takes longer to load than all the rest of the command,
 * and has its own thread, so it starts before the command's code is read.
 */
async function startModel(_parent: Command, command: Command): Promise<void> {
  await (await import("../embedder.js")).preloadModel(command.opts());
}

function addFieldFlags(command: Command): Command {
  return command
    .option("-e, --entities <tag>", "a tag; repeat it for more", repeated)
    .option("-i, --importance <0..1>", "by default 0.8 with tags and 0.4 without", numberValue)
    .option("--author <name>", "who said it")
    .option("--thread <id>", "the conversation that it belongs to")
    .option("--occurred-at <time>", "when it happened, in ISO 8601")
    .option("--key <key>", "your own id for it; other text under the same key supersedes it")
    .option("--metadata <json>", "a JSON object to keep with it", objectValue);
}

function registerWriting(program: Command): void {
  addCommand(program, "init", "create the database", "init --db team.loci").action(
    lazy(async () => (await write()).init),
  );
  addFieldFlags(
    addCommand(
      program,
      "memorize [text]",
      "store a text, or standard input",
      'memorize "We deploy on GCP us-central1" -e cloud -s project:atlas',
      "memorize --type fact < decision.txt",
    ).option("-s, --scope <scope>", "whose memory it is (default: global)"),
  )
    .option("--type <type>", "memory, correction, preference or fact")
    .option("--resolve <id>", "a memory that this one replaces")
    .option(
      "--auto-link <n>",
      "how many memories with a shared tag to link to (default: 8)",
      countValue,
    )
    .hook("preAction", startModel)
    .action(lazy(async () => (await write()).memorize));
  addFieldFlags(
    addCommand(
      program,
      "correct <id> [text]",
      "replace a memory with a correction",
      'correct 3f2a "We deploy on AWS now"',
    ).option("-s, --scope <scope>", "by default the old memory's, like the tags"),
  )
    .hook("preAction", startModel)
    .action(lazy(async () => (await write()).correct));
  addCommand(
    program,
    "link <source> <target>",
    "link one memory to another",
    "link 3f2a 9c41 -r caused",
  )
    .option("-r, --relationship <name>", "the kind of link (default: related_to)")
    .option("--strength <0..1>", "how strong it is (default: 1)", numberValue)
    .action(lazy(async () => (await write()).link));
  addCommand(
    program,
    "forget <id>",
    "hide a memory, or erase it",
    "forget 3f2a",
    "forget 3f2a --hard",
  )
    .option("--hard", "erase it from the file's bytes, for good")
    .action(lazy(async () => (await write()).forget));
  addCommand(program, "restore <id>", "bring a forgotten memory back", "restore 3f2a").action(
    lazy(async () => (await write()).restore),
  );
  addCommand(program, "erase", "erase a whole scope, for good", "erase --scope user:ada")
    .requiredOption("-s, --scope <scope>", "whose memories, persona and traces to erase")
    .action(lazy(async () => (await write()).erase));
}

function registerPersona(program: Command): void {
  const group = addCommand(
    program,
    "persona",
    "show or change the user's profile",
    "persona set name Ada",
    "persona show",
  );
  const scoped = (command: Command): Command =>
    command.option("-s, --scope <scope>", "this scope's persona, which lies over the database's");
  scoped(
    addCommand(group, "set <key> [value]", "set one value", 'persona set role "Staff engineer"'),
  ).action(lazy(async () => (await persona()).set));
  scoped(addCommand(group, "show [key]", "print the persona, or one value", "persona show"))
    .option("--prompt", "as a section for a prompt")
    .action(lazy(async () => (await persona()).show));
  scoped(
    addCommand(group, "clear [key]", "remove the persona, or one value", "persona clear"),
  ).action(lazy(async () => (await persona()).clear));
}

function registerFinding(program: Command): void {
  addFilterFlags(
    addCommand(
      program,
      "recall [query]",
      "find the memories that answer a question",
      'recall "where do our servers run?"',
      'recall "what broke?" -s project:atlas -d 7 --explain',
    )
      .option("-k, --top-k <n>", "how many to show", countValue, 5)
      .option("--explain", "show what each score is made of")
      .addOption(
        new Option("--ranking <name>", "how to rank (default: hybrid)").choices([
          "hybrid",
          "classic",
        ]),
      )
      .option("--min-similarity <cosine>", "leave out those less similar", numberValue)
      .option("--no-touch", "do not count the hits as accessed"),
  )
    .hook("preAction", startModel)
    .action(lazy(async () => (await find()).recall));
  addFilterFlags(
    addCommand(
      program,
      "context [query]",
      "print persona, corrections and memories for a prompt",
      'context "plan the release" -t 800',
    ).option("-t, --max-tokens <n>", "the budget (default: 2000)", countValue),
  )
    .hook("preAction", startModel)
    .action(lazy(async () => (await find()).context));
  addFilterFlags(
    addCommand(program, "list", "list memories, newest first", "list -s project:atlas -l 50")
      .option("-l, --limit <n>", "how many to show (default: 100)", countValue)
      .addOption(new Option("--all", "show them all").conflicts("limit"))
      .option("--cursor <cursor>", "go on from an earlier page")
      .option("--include-deleted", "forgotten ones too"),
  ).action(lazy(async () => (await find()).list));
  addCommand(program, "get <id>", "show one memory in full", "get 3f2a")
    .option("--include-embedding", "with its vector, in --json")
    .action(lazy(async () => (await find()).get));
  addScopeFlag(
    addCommand(
      program,
      "traverse <entity>",
      "follow links from the memories with a tag",
      "traverse payments -r caused --depth 2",
    ),
  )
    .option("-r, --relationships <name>", "follow only this kind; repeat it for more", repeated)
    .option("--depth <n>", "how many links to follow (default: 3)", countValue)
    .action(lazy(async () => (await find()).traverse));
  addCommand(
    program,
    "query [mql]",
    "run an MQL statement",
    `query 'RECALL * FROM memory WHERE SIMILAR_TO("routing") LIMIT 5'`,
  ).action(lazy(async () => (await find()).query));
}

function registerHistory(program: Command): void {
  addScopeFlag(
    addCommand(
      program,
      "timeline",
      "list memories in the order in which they happened",
      "timeline -e hosting",
    ),
  )
    .option("-e, --entity <tag>", "only those with this tag")
    .option("-l, --limit <n>", "how many of the latest to show", countValue, 20)
    .action(lazy(async () => (await history()).timeline));
  addScopeFlag(
    addCommand(program, "snapshot", "show what was held at a time", "snapshot 2026-03-01"),
  )
    .argument("<time>", "an ISO time, or a date for the end of that day", endOfDay)
    .option("-l, --limit <n>", "how many of the newest to show; --json gives all", countValue, 20)
    .action(lazy(async () => (await history()).snapshot));
  addScopeFlag(
    addCommand(
      program,
      "changes",
      "show what was added and removed between two times",
      "changes 2026-03-01 2026-03-08",
    ),
  )
    .argument("<t1>", "an ISO time, or a date for the end of that day", endOfDay)
    .argument("<t2>", "the same", endOfDay)
    .action(lazy(async () => (await history()).changes));
  addCommand(
    program,
    "history <id>",
    "show a memory's chain of corrections",
    "history 3f2a",
  ).action(lazy(async () => (await history()).history));
  addScopeFlag(
    addCommand(program, "traces", "list the latest answers and what they drew on", "traces -l 5"),
  )
    .option("-l, --limit <n>", "how many to show", countValue, 10)
    .action(lazy(async () => (await history()).traces));
  addCommand(
    program,
    "explain <trace>",
    "show the memories behind one answer",
    "explain 8428",
  ).action(lazy(async () => (await history()).explain));
}

function registerUpkeep(program: Command): void {
  addCommand(program, "inspect", "show what the database holds", "inspect --db team.loci").action(
    lazy(async () => (await upkeep()).inspect),
  );
  addScopeFlag(
    addCommand(program, "health", "score the memory and say what it lacks", "health -s user:ada"),
  ).action(lazy(async () => (await upkeep()).health));
  addScopeFlag(
    addCommand(
      program,
      "conflicts",
      "report memories that contradict each other",
      "conflicts --threshold 0.8",
    ),
  )
    .option("--threshold <cosine>", "how similar two must be (default: 0.85)", numberValue)
    .action(lazy(async () => (await upkeep()).conflicts));
  addScopeFlag(
    addCommand(
      program,
      "compress",
      "replace old memories with summaries",
      "compress --older-than 30",
    ),
  )
    .option("--older-than <days>", "leave younger ones alone", numberValue, 2)
    .action(lazy(async () => (await upkeep()).compress));
}
