import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { ROOT } from "../lib/run.mjs";
import { filesUnder, replaceFile } from "../lib/step.mjs";

const SOURCE = "node_modules/onnxruntime-node";
const TARGET = "vendor/onnxruntime";
const BINARIES = `bin/napi-v6/${process.platform}/${process.arch}`;

/**
 * Copies this platform's part of onnxruntime-node into the package. As a dependency it would bring
 * every platform's binaries, and an install script that downloads CUDA and fails offline.
 * @type {import("../lib/step.mjs").Step}
 */
export const runtime = {
  name: "runtime",
  inputs: [`${SOURCE}/package.json`, "scripts/steps/runtime.mjs"],
  outputs: [`${TARGET}/dist/index.js`, `${TARGET}/${BINARIES}/onnxruntime_binding.node`],
  build() {
    const source = join(ROOT, SOURCE);
    if (!existsSync(join(source, BINARIES))) {
      throw new Error(`onnxruntime-node has no build for ${process.platform}-${process.arch}.`);
    }
    const files = [
      ...filesUnder(join(source, "dist")).filter((file) => file.endsWith(".js")),
      // The providers are for GPUs, and are only there if the install script has run.
      ...filesUnder(join(source, BINARIES)).filter((file) => !file.includes("_providers_")),
    ];
    for (const file of files) {
      replaceFile(join(ROOT, TARGET, relative(source, file)), readFileSync(file));
    }
    const { version, license } = JSON.parse(readFileSync(join(source, "package.json"), "utf8"));
    const manifest = { type: "commonjs", version, license };
    replaceFile(join(ROOT, TARGET, "package.json"), `${JSON.stringify(manifest)}\n`);
  },
};
