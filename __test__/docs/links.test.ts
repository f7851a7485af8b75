import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import Slugger from "github-slugger";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../scripts/lib/run.mjs";
import { PAGES, pageText, tokensOf } from "../support/manual.js";

/** A page's anchors, as GitHub makes them from its headings. */
function anchorsOf(page: string): string[] {
  const slugger = new Slugger();
  return tokensOf(page, "heading").map(({ text }) => slugger.slug(text));
}

/** A page's links that have no scheme. Those to other sites are not followed. */
function linksOf(page: string): string[] {
  const links = [...tokensOf(page, "link"), ...tokensOf(page, "image")];
  return links.map(({ href }) => href).filter((href) => !/^[a-z]+:/.test(href));
}

function targetOf(page: string, href: string): { file: string; anchor?: string } {
  const [path = "", anchor] = href.split("#").map(decodeURIComponent);
  return { file: path === "" ? page : posix.join(posix.dirname(page), path), anchor };
}

function leadsSomewhere(page: string, href: string): boolean {
  const { file, anchor } = targetOf(page, href);
  if (file.startsWith("..") || !existsSync(join(ROOT, file))) return false;
  return anchor === undefined || anchorsOf(file).includes(anchor);
}

describe.each(PAGES)("%s", (page) => {
  it("links only to files and headings of the project", () => {
    expect(linksOf(page).filter((href) => !leadsSomewhere(page, href))).toEqual([]);
  });

  it("names only source paths, scripts and benchmarks that exist", () => {
    const text = pageText(page);
    const named = (pattern: RegExp) => Array.from(text.matchAll(pattern), ([, name]) => `${name}`);
    const paths = [
      ...named(/`((?:src-ts|crates|bindings|scripts|benches|examples)\/[\w./-]+)`/g),
      ...named(/npm run bench -- ([a-z][\w-]*)/g).map((name) => `benches/${name}.ts`),
    ];
    expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
    const { scripts } = JSON.parse(pageText("package.json"));
    expect(named(/npm run ([\w:-]+)/g).filter((name) => !(name in scripts))).toEqual([]);
  });
});

it("tells a broken link from a sound one", () => {
  const sound = ["#errors", "cli.md#find", "../README.md", "mcp.md#liels-tools"];
  const broken = ["#error", "cli.md#Find", "README.md", "../.."];
  expect([...sound, ...broken].filter((href) => leadsSomewhere("docs/api.md", href))).toEqual(
    sound,
  );
});

it("reaches every page from the README", () => {
  const reached = linksOf("README.md").map((href) => targetOf("README.md", href).file);
  expect(PAGES.filter((page) => page !== "README.md" && !reached.includes(page))).toEqual([]);
});
