import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { bundle } from "../lib/bundle.mjs";
import { ROOT } from "../lib/run.mjs";
import { filesUnder, replaceFile } from "../lib/step.mjs";

const PAGE = "src-ts/viewer/page";
const OUTPUT = "dist/viewer";
const FONT = "@fontsource-variable/inter";

/**
 * The page of `loci view`, with its libraries and its font inside, so that a user installs none.
 * @type {import("../lib/step.mjs").Step}
 */
export const viewer = {
  name: "viewer",
  inputs: [PAGE, "package-lock.json", "scripts/steps/viewer.mjs", "scripts/lib/bundle.mjs"],
  outputs: [`${OUTPUT}/page.js`, `${OUTPUT}/index.html`],
  async build() {
    const packages = new Set([FONT]);
    const scripts = await bundle({
      entry: { page: `${PAGE}/main.tsx` },
      tsconfig: `${PAGE}/tsconfig.json`,
      format: "esm",
      platform: "browser",
      target: "es2022",
      minify: true,
      deps: { onlyBundle: false },
      plugins: [{ name: "packages", moduleParsed: ({ id }) => notePackage(packages, id) }],
    });
    const styles = filesUnder(join(ROOT, PAGE, "styles")).map((file) => readFileSync(file, "utf8"));
    const files = {
      ...Object.fromEntries(scripts),
      "index.html": read(PAGE, "index.html"),
      "icon.svg": read(PAGE, "icon.svg"),
      "page.css": styles.join("\n"),
      "inter-latin.woff2": read("node_modules", FONT, "files/inter-latin-wght-normal.woff2"),
      "inter-latin-ext.woff2": read(
        "node_modules",
        FONT,
        "files/inter-latin-ext-wght-normal.woff2",
      ),
      "THIRD_PARTY_LICENSES.txt": [...packages]
        .sort()
        .map(licenceOf)
        .join(`\n${"=".repeat(80)}\n\n`),
    };
    for (const [name, data] of Object.entries(files)) replaceFile(join(ROOT, OUTPUT, name), data);
  },
};

/** @param {string[]} path */
function read(...path) {
  return readFileSync(join(ROOT, ...path));
}

/**
 * @param {Set<string>} packages
 * @param {string} moduleId
 */
function notePackage(packages, moduleId) {
  // A package that is nested in another keeps its whole path.
  const inside = /node_modules\/((?:.*\/node_modules\/)?(?:@[^/]+\/)?[^/]+)/;
  const name = inside.exec(moduleId.slice(ROOT.length).replaceAll("\\", "/"))?.[1];
  if (name) packages.add(name);
}

/** @param {string} name */
function licenceOf(name) {
  const file = readdirSync(join(ROOT, "node_modules", name)).find((it) => /^licen[cs]e/i.test(it));
  if (!file) throw new Error(`${name} is bundled into the viewer, but has no licence file.`);
  const { version } = JSON.parse(String(read("node_modules", name, "package.json")));
  return `${name} ${version}\n\n${String(read("node_modules", name, file)).trim()}\n`;
}
