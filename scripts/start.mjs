// `npm start` runs the demo, and `npm start -- ARGS` runs `loci ARGS`.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { main, ROOT } from "./lib/run.mjs";
import { build } from "./steps/index.mjs";

await main(() => build("program"));

if (!process.exitCode) {
  // npm has moved to the checkout, but paths are meant from where the user stands.
  process.chdir(process.env.INIT_CWD ?? ".");
  // In this process, the command has the terminal, the signals and the exit status to itself.
  const command = join(ROOT, "dist/loci.js");
  process.argv[1] = command;
  if (process.argv.length === 2) process.argv.push("demo");
  await import(pathToFileURL(command).href);
}
