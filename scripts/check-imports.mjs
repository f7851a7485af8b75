// Fails when an import runs against the layers. Biome's `noImportCycles` covers those within one.

import { readFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { importFaults } from "./lib/layers.mjs";
import { main, ROOT } from "./lib/run.mjs";
import { filesUnder } from "./lib/step.mjs";

await main(() => {
  const source = join(ROOT, "src-ts");
  const faults = filesUnder(source)
    .filter((path) => /\.[cm]?[jt]sx?$/.test(path))
    .flatMap((path) =>
      importFaults(relative(source, path).replaceAll(sep, "/"), readFileSync(path, "utf8")),
    );
  if (faults.length > 0) throw new Error(faults.join("\n"));
});
