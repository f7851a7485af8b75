import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../scripts/lib/run.mjs";
import { runtimeFiles, runtimeSource } from "../../scripts/lib/runtime-source.mjs";
import * as split from "../../scripts/lib/split.mjs";
import { filesUnder } from "../../scripts/lib/step.mjs";
import { VERSION } from "../../src-ts/version.js";
import { tempFolder } from "../support/temp.js";

const workflow = readFileSync(join(ROOT, ".github/workflows/release.yml"), "utf8");

describe("the release workflow", () => {
  it("builds each platform that the package asks for, at the same version", () => {
    const built = Array.from(workflow.matchAll(/- platform: (\S+)/g), ([, name]) => name);
    expect(built).toHaveLength(5);
    expect(split.sharedManifest().optionalDependencies).toEqual(
      Object.fromEntries(built.map((name) => [`locidb-${name}`, VERSION])),
    );
  });

  it("names only tests that exist", () => {
    const filters = /npm test -- ((?:.*\\\n)*.*)/.exec(workflow)?.[1]?.match(/[\w/-]+/g) ?? [];
    const tests = filesUnder(join(ROOT, "__test__")).filter((path) => path.endsWith(".test.ts"));
    expect(filters).not.toEqual([]);
    expect(filters.filter((name) => !tests.some((path) => path.includes(name)))).toEqual([]);
  });
});

describe("the split", () => {
  it("gives every built file to one of the two packages", () => {
    const built = (manifest: { files: string[] }) =>
      manifest.files
        .filter((path) => /^(dist|native|vendor)/.test(path))
        .flatMap((path) => filesUnder(join(ROOT, path)))
        .sort();
    const parts = [split.sharedManifest(), split.platformManifest("linux-x64")];
    expect(parts.flatMap(built).sort()).toEqual(built(split.wholeManifest()));
    for (const manifest of parts) expect(manifest).not.toHaveProperty("scripts");
  });

  it.each([
    ["linux-x64", "libonnxruntime.so.1"],
    ["linux-arm64", "libonnxruntime.so.1"],
    ["darwin-arm64", "libonnxruntime.1.dylib"],
    ["win32-x64", "onnxruntime.dll"],
  ])("finds one copy of the runtime for %s in the pinned release", (platform, library) => {
    const files = runtimeFiles(runtimeSource(platform, tempFolder()), platform);
    const names = files.map((file) => basename(file)).filter((name) => /onnxruntime/.test(name));
    expect(names.sort()).toEqual([library, "onnxruntime_binding.node"].sort());
  });

  it("refuses a platform that the runtime lacks, by name", () => {
    const source = runtimeSource("freebsd-x64", tempFolder());
    expect(() => runtimeFiles(source, "freebsd-x64")).toThrow("no build for freebsd-x64");
  });
});
