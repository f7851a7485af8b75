import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT, run } from "../lib/run.mjs";
import { replaceFile } from "../lib/step.mjs";

const OUTPUT = "native/THIRD_PARTY_LICENSES.txt";

/**
 * Gathers the licences of the crates that are compiled into the addon, which must travel with it.
 * @type {import("../lib/step.mjs").Step}
 */
export const notices = {
  name: "notices",
  inputs: ["Cargo.lock", "scripts/steps/notices.mjs"],
  outputs: [OUTPUT],
  build() {
    /** @type {Map<string, string[]>} */
    const cratesByText = new Map();
    for (const { name, version, license, manifest_path } of linkedCrates()) {
      const texts = licenceTexts(dirname(manifest_path));
      for (const text of texts.length > 0 ? texts : ["Published without a licence file."]) {
        cratesByText.set(text, [
          ...(cratesByText.get(text) ?? []),
          `${name} ${version}: ${license}`,
        ]);
      }
    }
    const sections = [...cratesByText].map(([text, crates]) => `${crates.join("\n")}\n\n${text}\n`);
    replaceFile(join(ROOT, OUTPUT), sections.join(`\n${"=".repeat(80)}\n\n`));
  },
};

/** @returns {{ name: string, version: string, license: string, manifest_path: string }[]} */
function linkedCrates() {
  /** @param {string[]} args */
  const cargo = (...args) => run("cargo", args, { stdio: ["ignore", "pipe", 2] });
  const tree = cargo(
    "tree",
    "--package=loci-node",
    "--edges=normal,no-proc-macro",
    "--prefix=none",
  );
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const host = /^host: (.*)$/m.exec(cargo("--version", "--verbose"))?.[1];
  const metadata = cargo("metadata", "--format-version=1", `--filter-platform=${host}`);
  return JSON.parse(metadata).packages.filter(
    (/** @type {Record<string, string>} */ it) =>
      it.source && linked.has(`${it.name} v${it.version}`),
  );
}

/** @param {string} folder */
function licenceTexts(folder) {
  return readdirSync(folder)
    .filter((name) => /^(licen[cs]e|copying|notice)/i.test(name))
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .map((path) => readFileSync(path, "utf8").trim());
}
