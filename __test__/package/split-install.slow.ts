// Installs the archives that `npm run release` has made, as if they came from a registry.

import { existsSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { publint } from "publint";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { PLATFORM, ROOT } from "../../scripts/lib/run.mjs";
import { archivesIn, PLATFORMS, pack, platformManifest } from "../../scripts/lib/split.mjs";
import { suiteFolder } from "../support/temp.js";
import { itWorksOffline } from "./offline.js";
import { installInto, runScript } from "./project.js";
import { EXAMPLE, itWorksAsDocumented } from "./quick-start.js";

describe("the split packages, installed with scripts off", () => {
  const project = suiteFolder();
  const installed = (...path: string[]) => join(project, "node_modules", ...path);
  const own = `locidb-${PLATFORM}`;

  beforeAll(async () => {
    const release = archivesIn(join(ROOT, "release"), PLATFORM);
    const overrides: Record<string, string> = { [own]: `file:${release.binaries}` };
    // Of the other platforms' packages npm reads only the manifest, to pass them over.
    for (const other of PLATFORMS.filter((it) => it !== PLATFORM).map(platformManifest)) {
      const archive = join(project, `${other.name}.tgz`);
      pack({ ...other, files: [] }, archive);
      overrides[other.name] = `file:${archive}`;
    }
    await installInto(project, ["--ignore-scripts", release.shared], { overrides });
  }, 600_000);

  itWorksAsDocumented(project);
  if (process.platform === "linux") itWorksOffline(project);

  it("takes the binaries from this platform's package, and installs no other", () => {
    const names = readdirSync(installed()).filter((name) => name.startsWith("locidb"));
    expect(names).toEqual(["locidb", own]);
    for (const folder of ["native", "vendor/onnxruntime"]) {
      expect(names.filter((name) => existsSync(installed(name, folder)))).toEqual([own]);
    }
  });

  it.each(["locidb", own])("passes publint in %s", async (name) => {
    const { messages } = await publint({ pkgDir: installed(name), pack: false, level: "warning" });
    expect(messages).toEqual([]);
  });

  it("names the package to install when optional ones were left out", async () => {
    renameSync(installed(own), installed("away"));
    onTestFinished(() => renameSync(installed("away"), installed(own)));
    await expect(runScript(project, "example.mjs", EXAMPLE)).rejects.toThrow(
      `the optional package ${own}`,
    );
  });
});
