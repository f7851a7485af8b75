import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { PLATFORM, ROOT, withScratch } from "../lib/run.mjs";
import { runtimeFiles, runtimeSource } from "../lib/runtime-source.mjs";
import { replaceFile } from "../lib/step.mjs";

const TARGET = "vendor/onnxruntime";
const BINDING = `bin/napi-v6/${process.platform}/${process.arch}/onnxruntime_binding.node`;

/**
 * Copies this platform's part of onnxruntime-node into the package. As a dependency it would bring
 * every platform's binaries, and an install script that downloads CUDA and fails offline.
 * @type {import("../lib/step.mjs").Step}
 */
export const runtime = {
  name: "runtime",
  inputs: [
    "node_modules/onnxruntime-node/package.json",
    "scripts/steps/runtime.mjs",
    "scripts/lib/runtime-source.mjs",
  ],
  outputs: [`${TARGET}/dist/index.js`, `${TARGET}/${BINDING}`],
  build: () =>
    withScratch((scratch) => {
      const source = runtimeSource(PLATFORM, scratch);
      for (const file of runtimeFiles(source, PLATFORM)) {
        replaceFile(join(ROOT, TARGET, relative(source, file)), readFileSync(file));
      }
      const { version, license } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
      const manifest = { type: "commonjs", version, license };
      replaceFile(join(ROOT, TARGET, "package.json"), `${JSON.stringify(manifest)}\n`);
    }),
};
