// Which files of onnxruntime-node a platform needs, and which release has them.

import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { npm, ROOT, run } from "./run.mjs";
import { filesUnder } from "./step.mjs";

/** The last release with a build for Intel Macs. As a dependency, everyone would download it. */
const FOR_INTEL_MACS = {
  spec: "onnxruntime-node@1.23.2",
  integrity:
    "sha512-OBTsG0W8ddBVOeVVVychpVBS87A9YV5sa2hJ6lc025T97Le+J4v++PwSC4XFs1C62SWyNdof0Mh4KvnZgtt4aw==",
};

/**
 * The folder of the release that a platform uses.
 * @param {string} platform Such as `linux-x64`.
 * @param {string} scratch An empty folder, for a download.
 */
export function runtimeSource(platform, scratch) {
  if (platform !== "darwin-x64") return join(ROOT, "node_modules/onnxruntime-node");
  const { spec, integrity } = FOR_INTEL_MACS;
  const options = ["--json", "--dry-run=false", "--pack-destination", scratch];
  const [archive] = JSON.parse(npm(["pack", spec, ...options], { stdio: ["ignore", "pipe", 2] }));
  if (archive.integrity !== integrity) throw new Error(`${spec} does not have its pinned hash.`);
  run("tar", ["-xzf", archive.filename], { cwd: scratch });
  return join(scratch, "package");
}

/**
 * The files of a release that run on a platform.
 * @param {string} source
 * @param {string} platform
 */
export function runtimeFiles(source, platform) {
  const binaries = join(source, "bin/napi-v6", ...platform.split("-"));
  const binding = join(binaries, "onnxruntime_binding.node");
  if (!existsSync(binding)) throw new Error(`onnxruntime-node has no build for ${platform}.`);
  const linked = readFileSync(binding);
  return [
    ...filesUnder(join(source, "dist")).filter((file) => file.endsWith(".js")),
    ...filesUnder(binaries)
      // The providers are for GPUs, and are only there if the install script has run.
      .filter((file) => !basename(file).includes("_providers_"))
      // macOS's library comes twice, under two names.
      .filter((file) => !file.endsWith(".dylib") || linked.includes(basename(file))),
  ];
}
