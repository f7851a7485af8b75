import { readFileSync } from "node:fs";
import { join } from "node:path";
import { PLATFORM, ROOT, run } from "../lib/run.mjs";
import { replaceFile } from "../lib/step.mjs";

const ADDON = `native/loci.${PLATFORM}.node`;

/**
 * The release build of the napi-rs addon.
 * @type {import("../lib/step.mjs").Step}
 */
export const native = {
  name: "native",
  inputs: ["Cargo.toml", "Cargo.lock", "crates", "bindings"],
  outputs: [ADDON],
  salt: process.env.RUSTFLAGS,
  build() {
    const messages = run(
      "cargo",
      ["build", "--release", "--package=loci-node", "--message-format=json-render-diagnostics"],
      { stdio: ["ignore", "pipe", 2] },
    );
    // Cargo says where the library is, whatever the platform and CARGO_TARGET_DIR.
    const library = messages
      .split("\n")
      .filter((line) => line.startsWith("{"))
      .map((line) => JSON.parse(line))
      .findLast((message) => message.target?.kind.includes("cdylib"))
      .filenames.find((/** @type {string} */ file) => /\.(so|dylib|dll)$/.test(file));
    replaceFile(join(ROOT, ADDON), readFileSync(library));
  },
};
