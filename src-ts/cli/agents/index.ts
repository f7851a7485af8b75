// Describes the commands that run something: the MCP server and the demo.

import { type Command, Option } from "commander";
import { addCommand, countValue, lazy, repeated } from "../command.js";
import { CLIENTS } from "./clients.js";

/** Adds `mcp` and `demo`. */
export function registerAgentCommands(program: Command): void {
  program.commandsGroup("Run:");
  addCommand(
    program,
    "mcp",
    "serve the memory to an agent, over the Model Context Protocol",
    "mcp --print-config claude-code",
    "mcp --scope project:atlas --read-only",
    "mcp --http --port 8765",
  )
    .addOption(
      new Option("--tools <set>", "which tools to serve")
        .choices(["memory", "graph", "all", "liel"])
        .default("all"),
    )
    .option("--path <path>", "another name for --db")
    .option("--read-only", "serve no tool that writes")
    .option("-s, --scope <scope>", "confine every tool to this scope")
    .addOption(
      new Option("--print-config <client>", "print a client's configuration, and exit").choices(
        Object.keys(CLIENTS),
      ),
    )
    .option("--http", "serve streamable HTTP in place of standard input and output")
    .option("--host <address>", "the address to listen on (default: 127.0.0.1)")
    .option("--port <n>", "the port, or 0 for any that is free (default: 8765)", countValue)
    .option("--token <text>", "the bearer token (default: LOCI_MCP_TOKEN, or a random one)")
    .option("--no-token", "ask for no token; on loopback only")
    .option("--allow-host <name>", "another name that clients reach it by; repeatable", repeated)
    .option("--allow-origin <origin>", "a web page that may call it; repeatable", repeated)
    .action(lazy(async () => (await import("./mcp.js")).mcp));

  addCommand(
    program,
    "demo",
    "take a tour of a memory that lives in this process only",
    "demo",
  ).action(lazy(async () => (await import("../demo/index.js")).demo));
}
