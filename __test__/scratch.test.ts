import { mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { removeAllScratch, removeScratch, scratchFolder } from "../src-ts/scratch.js";
import { tempFolder } from "./support/temp.js";

vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  return { ...fs, mkdirSync: vi.fn(fs.mkdirSync), rmSync: vi.fn(fs.rmSync) };
});

const real = await vi.importActual<typeof import("node:fs")>("node:fs");

// Ctrl-C breaks into synchronous work at any point, and then only `removeAllScratch` runs.
function breakIn(): never {
  throw new Error("Ctrl-C");
}

it("removes a folder when stopped just after making it", () => {
  const parent = tempFolder();
  vi.mocked(mkdirSync).mockImplementationOnce((path, options) => {
    real.mkdirSync(path, options);
    return breakIn();
  });
  expect(() => scratchFolder(join(parent, "draft-"))).toThrow("Ctrl-C");
  expect(readdirSync(parent)).toHaveLength(1);
  removeAllScratch();
  expect(readdirSync(parent)).toEqual([]);
});

it("removes a folder when stopped while removing it", () => {
  const parent = tempFolder();
  const folder = scratchFolder(join(parent, "draft-"));
  vi.mocked(rmSync).mockImplementationOnce(breakIn);
  expect(() => removeScratch(folder)).toThrow("Ctrl-C");
  removeAllScratch();
  expect(readdirSync(parent)).toEqual([]);
});

it.runIf(process.platform !== "win32")("lets no other user into a folder", () => {
  expect(statSync(scratchFolder(join(tempFolder(), "draft-"))).mode & 0o777).toBe(0o700);
});
