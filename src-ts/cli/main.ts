#!/usr/bin/env node
// The `loci` command. Hooks start it for every call, so a group's `register…` module only describes
// its commands, and each action loads its own code through `lazy`.

import { registerAgentCommands } from "./agents/index.js";
import { reportFailure } from "./failure.js";
import { registerFileCommands } from "./files/index.js";
import { registerGraphCommands } from "./graph/register.js";
import { registerMemoryCommands } from "./memory/index.js";
import { createProgram } from "./program.js";
import { registerSyncCommands } from "./sync/index.js";
import { registerViewCommand } from "./view/index.js";

async function main(): Promise<void> {
  const program = createProgram();
  registerMemoryCommands(program);
  registerFileCommands(program);
  registerSyncCommands(program);
  registerGraphCommands(program);
  registerAgentCommands(program);
  registerViewCommand(program);

  if (process.argv.length <= 2) program.outputHelp();
  else await program.parseAsync();
}

// A reader that has seen enough, such as `head`, closes the pipe: that is no failure of ours.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") reportFailure(error);
});

main().catch(reportFailure);
