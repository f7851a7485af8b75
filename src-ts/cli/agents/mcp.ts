import type { Command } from "commander";
import { checkFlags, locationOf, type McpFlags } from "./mcp-flags.js";
import { printConfig } from "./print-config.js";

/** `loci mcp`. Only serving loads the SDK. */
export async function mcp(given: McpFlags, command: Command): Promise<void> {
  checkFlags(given);
  const flags = { ...given, db: locationOf(given, command) };
  if (flags.printConfig) printConfig(flags.printConfig, flags);
  else await (await import("./serve.js")).serveDatabase(flags);
}
