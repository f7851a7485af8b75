import { writeFileSync } from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { VERSION } from "../../src-ts/version.js";
import { tempPath } from "../support/temp.js";

/** The loader of a process that has not loaded the addon yet. */
async function freshLoader(addonPath: string | undefined) {
  vi.resetModules();
  vi.stubEnv("LOCI_ADDON_PATH", addonPath);
  return (await import("../../src-ts/native/addon.js")).loadAddon;
}

afterEach(() => vi.unstubAllEnvs());

describe("the addon's loader", () => {
  it("finds this platform's build, of the package's version", async () => {
    expect((await freshLoader(undefined))().version()).toBe(VERSION);
  });

  it.each([
    ["missing.node", null, "Cannot find module"],
    ["damaged.node", "not a library", "damaged.node"],
    ["old.cjs", 'exports.version = () => "0.0.1";', `version 0.0.1, not ${VERSION}`],
  ])("names the platform and the cause for %s", async (name, content, reason) => {
    const path = tempPath(name);
    if (content) writeFileSync(path, content);
    expect(await freshLoader(path)).toThrow(
      expect.objectContaining({
        code: "UNSUPPORTED",
        message: expect.stringMatching(`${process.platform}-${process.arch}.*: .*${reason}`),
        cause: expect.any(Error),
      }),
    );
  });
});
