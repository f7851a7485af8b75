import { type Command, InvalidArgumentError } from "commander";
import { addCommand, countValue, lazy } from "../command.js";

function portValue(text: string): number {
  const port = countValue(text);
  if (port > 65_535) throw new InvalidArgumentError("Give a port up to 65535.");
  return port;
}

/** Adds `view`. */
export function registerViewCommand(program: Command): void {
  program.commandsGroup("Run:");
  addCommand(
    program,
    "view [file]",
    "search, explore and tidy a .loci or .liel file in the browser",
    "view",
    "view team.liel",
    "view --read-only --no-open --port 4400",
  )
    .option("--read-only", "turn editing off")
    .option("--no-open", "print the address without opening a browser, as BROWSER=none does")
    .option("--port <number>", "the port on 127.0.0.1 (default: any that is free)", portValue)
    .action(lazy(async () => (await import("./view.js")).view));
}
