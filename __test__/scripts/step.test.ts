import { spawnSync } from "node:child_process";
import { mkdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it, vi } from "vitest";
import { runStep } from "../../scripts/lib/step.mjs";
import { tempFolder } from "../support/temp.js";

function setUp() {
  const root = tempFolder();
  const [input, output] = [join(root, "src/a"), join(root, "out")];
  mkdirSync(join(root, "src"));
  writeFileSync(input, "one");
  const build = vi.fn(async () => {
    await sleep(5);
    writeFileSync(output, "built");
  });
  const run = () => runStep({ name: "step", inputs: ["src"], outputs: ["out"], build }, root);
  return { root, input, output, build, run };
}

describe("a build step", () => {
  it.each<[string, (paths: { input: string; output: string }) => void, number]>([
    ["nothing changes", () => {}, 1],
    ["only a date changes", ({ input }) => utimesSync(input, 1, 1), 1],
    ["an input changes", ({ input }) => writeFileSync(input, "two"), 2],
    ["an input is renamed", ({ input }) => renameSync(input, `${input}b`), 2],
    ["its output is removed", ({ output }) => rmSync(output), 2],
  ])("when %s", async (_, change, builds) => {
    const step = setUp();
    await step.run();
    change(step);
    await step.run();
    expect(step.build).toHaveBeenCalledTimes(builds);
  });

  it("runs once for callers who come together", async () => {
    const { run, build } = setUp();
    await Promise.all([run(), run(), run()]);
    expect(build).toHaveBeenCalledTimes(1);
  });

  it("runs again after a failure, even if the inputs go back to what they were", async () => {
    const { run, build, input } = setUp();
    await run();
    writeFileSync(input, "two");
    build.mockRejectedValueOnce(new Error("half built"));
    await expect(run()).rejects.toThrow("half built");
    writeFileSync(input, "one");
    await run();
    expect(build).toHaveBeenCalledTimes(3);
  });

  it("takes over the lock of a build that was killed", async () => {
    const { run, build, root } = setUp();
    mkdirSync(join(root, ".build"));
    writeFileSync(join(root, ".build/step.lock"), String(spawnSync(process.execPath, ["-v"]).pid));
    await run();
    expect(build).toHaveBeenCalledTimes(1);
  });
});
