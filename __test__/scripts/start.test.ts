import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ROOT } from "../../scripts/lib/run.mjs";
import { tempFolder } from "../support/temp.js";

/** Runs `npm start` as from a shell in another folder, without the outer npm's settings. */
function start(cwd: string, ...args: string[]) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("npm_"));
  return spawnSync("npm", ["--prefix", ROOT, "start", "--", ...args], {
    cwd,
    env: Object.fromEntries(inherited),
    encoding: "utf8",
  });
}

describe("npm start with arguments", () => {
  it("prints only the result, builds nothing again, and takes paths from the user's folder", () => {
    const folder = tempFolder();
    const { status, stdout, stderr } = start(
      folder,
      "--db=a.loci",
      "--json",
      "memorize",
      "it's $A",
    );
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(JSON.parse(stdout).content).toBe("it's $A");
    expect(readdirSync(folder)).toEqual(["a.loci"]);
  });

  it("passes on the command's exit status", () => {
    expect(start(tempFolder(), "no-such-command")).toMatchObject({ status: 2, stdout: "" });
  });
});
