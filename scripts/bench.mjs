// `npm run bench -- [NAME] [ARGS]` builds, installs the benchmarks' own packages, and runs one:
// without a name, `speed`.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { install } from "./lib/install.mjs";
import { main, ROOT, run } from "./lib/run.mjs";
import { build } from "./steps/index.mjs";

const folder = join(ROOT, "benches");
const args = process.argv.slice(2);
const name = /^\w/.test(args[0] ?? "") ? String(args.shift()) : "speed";

await main(async () => {
  const names = readdirSync(folder).flatMap((file) => /^(.*)\.ts$/.exec(file)?.[1] ?? []);
  if (!names.includes(name)) throw new Error(`Name a benchmark: ${names.join(", ")}`);
  await build("program");
  install(folder);
  // The peers take minutes to compile, so only the benchmark that races them has them.
  if (existsSync(join(folder, name, "package.json"))) install(join(folder, name));
  const tsx = join(folder, "node_modules/tsx/dist/cli.mjs");
  const tsconfig = join(folder, "tsconfig.json");
  run(process.execPath, [tsx, "--tsconfig", tsconfig, join(folder, `${name}.ts`), ...args], {
    cwd: process.env.INIT_CWD ?? ".",
    stdio: "inherit",
  });
});
