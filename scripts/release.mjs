// `npm run release [-- TAG]` packs this platform's archives into `release/`, and then installs the
// split ones into an empty project and tests them there. A tag must name the package's version.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { main, PLATFORM, ROOT, run } from "./lib/run.mjs";
import * as split from "./lib/split.mjs";
import { build } from "./steps/index.mjs";

const [tag] = process.argv.slice(2);

await main(async () => {
  const expected = `v${split.wholeManifest().version}`;
  if (tag && tag !== expected)
    throw new Error(`The tag is ${tag}, but the package is ${expected}.`);
  if (!split.PLATFORMS.includes(PLATFORM)) throw new Error(`No release is made for ${PLATFORM}.`);
  await build("package");

  const folder = join(ROOT, "release");
  rmSync(folder, { recursive: true, force: true });
  const archives = split.archivesIn(folder, PLATFORM);
  split.pack(split.wholeManifest(), archives.whole);
  split.pack(split.sharedManifest(), archives.shared);
  split.pack(split.platformManifest(PLATFORM), archives.binaries);

  const rehearsal = ["run", "--config", "__test__/package/slow.config.ts", "split-install"];
  run(process.execPath, ["node_modules/vitest/vitest.mjs", ...rehearsal], { stdio: "inherit" });
  console.log(Object.values(archives).join("\n"));
});
