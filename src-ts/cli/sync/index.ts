// Describes `sync`, and the commands that let git merge and compare databases.

import type { Command } from "commander";
import { addCommand, lazy } from "../command.js";

const git = () => import("./git.js");

/** Adds `sync` and `git-setup`, and the two hidden commands that git runs. */
export function registerSyncCommands(program: Command): void {
  addCommand(
    program,
    "sync <a> <b>",
    "make two copies equal, keeping what each has added or removed",
    "sync laptop.loci desktop.loci --dry-run",
    "sync memory.loci postgres://localhost/app",
  )
    .option("--dry-run", "show what would change, and write nothing")
    .action(lazy(async () => (await import("./sync.js")).sync));
  addCommand(
    program,
    "git-setup",
    "have git merge .loci files, and show their changes as lines",
    "git-setup",
  ).action(lazy(async () => (await git()).setUp));
  program
    .command("git-merge <ours> <theirs>", { hidden: true })
    .action(lazy(async () => (await git()).merge));
  program.command("git-text <file>", { hidden: true }).action(lazy(async () => (await git()).text));
}
