// `npm run lint`: every static check, quickest first.

import { install } from "./lib/install.mjs";
import { main, run } from "./lib/run.mjs";

const node = process.execPath;

/** @type {Record<string, string[]>} */
const CHECKS = {
  rustfmt: ["cargo", "fmt", "--all", "--check"],
  Biome: [node, "node_modules/@biomejs/biome/bin/biome", "ci", "--error-on-warnings"],
  "import direction": [node, "scripts/check-imports.mjs"],
  tsc: [node, "node_modules/typescript/bin/tsc"],
  "tsc, for the viewer's page": [
    node,
    "node_modules/typescript/bin/tsc",
    "-p",
    "src-ts/viewer/page",
  ],
  "index.d.ts": [node, "scripts/check-api.mjs"],
  clippy: ["cargo", "clippy", "--workspace", "--all-targets", "--locked", "--", "-D", "warnings"],
};

await main(() => {
  install();
  const failed = [];
  for (const [name, [program = "", ...args]] of Object.entries(CHECKS)) {
    console.error(`Checking ${name}`);
    try {
      run(program, args);
    } catch (error) {
      failed.push(error instanceof Error ? error.message : name);
    }
  }
  if (failed.length > 0) throw new Error(failed.join("\n"));
});
