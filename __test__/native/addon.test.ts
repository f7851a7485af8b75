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

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

describe("the addon's loader", () => {
  it("finds this platform's build, of the package's version", async () => {
    expect((await freshLoader(undefined))().version()).toBe(VERSION);
  });

  it.each([
    ["missing.node", null, "missing.node is missing"],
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

  it.each([
    ["freebsd", "riscv64", "does not support freebsd-riscv64. It is built for darwin-arm64, "],
    ["linux", "s390x", "does not support linux-s390x"],
    // A build exists for each of these two, and one of them is not this machine's.
    process.platform === "win32"
      ? ["darwin", "arm64", "the optional package locidb-darwin-arm64"]
      : ["win32", "x64", "the optional package locidb-win32-x64"],
  ])("says what can be done on %s-%s", async (platform, arch, advice) => {
    const load = await freshLoader(undefined);
    vi.spyOn(process, "platform", "get").mockReturnValue(platform as NodeJS.Platform);
    vi.spyOn(process, "arch", "get").mockReturnValue(arch as NodeJS.Architecture);
    expect(load).toThrow(
      expect.objectContaining({ code: "UNSUPPORTED", message: expect.stringContaining(advice) }),
    );
  });
});
