import { Command, Option, type ParseOptionsResult } from "commander";
import { VERSION } from "../version.js";
import { colors, multiline } from "./terminal.js";

/** The options that every command accepts, before or after its name, and finds among its own. */
export interface GlobalOptions {
  db: string;
  json?: boolean;
  embedder?: string;
  embedderUrl?: string;
}

const LOOKS_LIKE_OPTION = /^--?[a-z][\w-]*(=|$)/i;

class LociCommand extends Command {
  override createCommand(name?: string): Command {
    return new LociCommand(name);
  }

  /** Takes text that merely starts with a dash, such as "- buy milk", for an argument. */
  override parseOptions(args: string[]): ParseOptionsResult {
    const { operands, unknown } = super.parseOptions(args);
    const isText = (arg: string): boolean => arg !== "--" && !LOOKS_LIKE_OPTION.test(arg);
    return this.commands.length === 0 && unknown.every(isText)
      ? { operands: [...operands, ...unknown], unknown: [] }
      : { operands, unknown };
  }
}

/** The program with its global options and no commands yet. It throws rather than exits. */
export function createProgram(): Command {
  return new LociCommand("loci")
    .description("The memory of an AI agent in one file.")
    .version(`loci ${VERSION}`, "-V, --version", "print the version")
    .addOption(
      new Option("--db <path>", "the .loci file, or a postgres:// URL")
        .env("LOCI_DB")
        .default("./memory.loci"),
    )
    .option("--json", "print the result as JSON")
    .addOption(
      new Option(
        "--embedder <name>",
        "minilm, none, openai:MODEL, ollama:MODEL or an ONNX model's folder",
      ).env("LOCI_EMBEDDER"),
    )
    .addOption(
      new Option("--embedder-url <url>", "the endpoint for openai: or ollama:").env(
        "LOCI_EMBEDDER_URL",
      ),
    )
    .configureHelp({
      showGlobalOptions: true,
      styleTitle: colors.bold,
      styleOptionTerm: colors.cyan,
      styleSubcommandTerm: colors.cyan,
    })
    .configureOutput({
      outputError: (text, write) => write(multiline(text).replace(/^error:/, "loci:")),
    })
    .exitOverride()
    .hook("preAction", (program, command) => {
      for (const [name, value] of Object.entries(program.opts())) {
        if (command.getOptionValue(name) === undefined) command.setOptionValue(name, value);
      }
    });
}
