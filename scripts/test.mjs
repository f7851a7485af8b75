// `npm test` runs the Rust tests and vitest; `npm test -- ARGS` runs `vitest run ARGS` alone.

import { installBrowser } from "./lib/browser.mjs";
import { main, run } from "./lib/run.mjs";
import { build } from "./steps/index.mjs";

const args = process.argv.slice(2);

await main(async () => {
  await build("package");
  installBrowser();
  if (args.length === 0) {
    // The addon only runs inside Node, so vitest tests it.
    run("cargo", ["test", "--workspace", "--exclude=loci-node"], { stdio: "inherit" });
  }
  run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", ...args], { stdio: "inherit" });
});
