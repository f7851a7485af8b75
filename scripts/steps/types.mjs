import { ENTRIES } from "../entries.mjs";
import { declarations, isDeclaration, SOURCES, writeDist } from "../lib/bundle.mjs";

/**
 * The package's declarations, for ESM and for CommonJS.
 * @type {import("../lib/step.mjs").Step}
 */
export const types = {
  name: "types",
  inputs: [...SOURCES, "scripts/steps/types.mjs"],
  outputs: ["dist/index.d.ts", "dist/index.d.cts"],
  async build() {
    const files = await declarations(ENTRIES);
    // The two differ only in the names of their files, so the compiler need not run twice.
    for (const [name, text] of [...files]) {
      const commonJs = text.replace(/^((?:import|export) .*"\.\/[^"]+)\.js";$/gm, '$1.cjs";');
      files.set(name.replace(/\.ts$/, ".cts"), commonJs);
    }
    writeDist(files, isDeclaration);
  },
};
