import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { serve } from "../support/http.js";
import { runIn } from "./project.js";
import { EXAMPLE, EXAMPLE_OUTPUT } from "./quick-start.js";

/** Declares the test that nothing in the quick start reaches for the network. It needs Linux. */
export function itWorksOffline(project: string): void {
  it("runs the quick start with no network, and tries no connection", async () => {
    const library = join(project, "no-network.so");
    const source = fileURLToPath(new URL("no-network.c", import.meta.url));
    await runIn(project, ["cc", "-shared", "-fPIC", "-o", library, source]);
    const node = (...args: string[]) =>
      runIn(project, [process.execPath, ...args], { LD_PRELOAD: library });

    const url = await serve((_, response) => response.end());
    const control = `require("http").get("${url}").on("error", (it) => console.log(it.code))`;
    expect(await node("--eval", control)).toEqual({
      stdout: "ENETDOWN\n",
      stderr: expect.stringContaining("network attempt"),
    });

    writeFileSync(join(project, "offline.mjs"), EXAMPLE);
    expect(await node("offline.mjs")).toEqual(EXAMPLE_OUTPUT);
    for (const args of [["demo"], ["recall", "where do our servers run?"]]) {
      const { stdout, stderr } = await node("node_modules/locidb/dist/loci.js", ...args);
      expect(stdout).not.toBe("");
      expect(stderr).toBe("");
    }
  });
}
