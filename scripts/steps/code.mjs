import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ASSETS, COMMAND, ENTRIES } from "../entries.mjs";
import { bundle, isDeclaration, SOURCES, writeDist } from "../lib/bundle.mjs";
import { ROOT } from "../lib/run.mjs";
import { filesUnder } from "../lib/step.mjs";

// What `locidb` always loads is one chunk, since Node takes longer to find a module than to read
// it. Having a group also keeps the bundler's helpers out of any chunk that imports their users.
const library = { name: "library", test: /src-ts[\\/]index\.ts$/ };
// The command needs these two to start, and must not load the library to print its help.
const basics = { name: "basics", test: /src-ts[\\/](errors|version)\.ts$/, priority: 1 };
const outputOptions = { codeSplitting: { groups: [basics, library] } };

/**
 * The JavaScript: the library as ESM and CommonJS, and the command as ESM.
 * @type {import("../lib/step.mjs").Step}
 */
export const code = {
  name: "code",
  inputs: [...SOURCES, "scripts/steps/code.mjs"],
  outputs: ["dist/index.js", "dist/index.cjs", "dist/loci.js"],
  async build() {
    /** @type {import("../lib/bundle.mjs").Files} */
    const files = new Map([
      ...(await bundle({ entry: { ...ENTRIES, loci: COMMAND }, format: "esm", outputOptions })),
      ...(await bundle({ entry: ENTRIES, format: "cjs", outputOptions })),
    ]);
    for (const asset of ASSETS.map((path) => join(ROOT, path))) {
      for (const file of filesUnder(asset)) {
        files.set(relative(dirname(asset), file), readFileSync(file));
      }
    }
    writeDist(files, (name) => !isDeclaration(name) && dirname(name) !== "viewer");
  },
};
