import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ASSETS, COMMAND, ENTRIES } from "../entries.mjs";
import { bundle, isDeclaration, SOURCES, writeDist } from "../lib/bundle.mjs";
import { ROOT } from "../lib/run.mjs";
import { filesUnder } from "../lib/step.mjs";

// Left alone, the bundler can put its helpers in a chunk that imports their users, which makes a
// cycle. Any group makes it give them a chunk of their own.
const outputOptions = { codeSplitting: { groups: [{ name: "helpers", test: /^\0rolldown/ }] } };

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
