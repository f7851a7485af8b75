// Runs each case that liel 0.8.0 recorded through the real command. The fixtures' README says how.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parseExactJson } from "../../../src-ts/graph/exact-json.js";
import { importFile } from "../../../src-ts/graph/files/copy.js";
import { readGraph } from "../../../src-ts/graph/files/input.js";
import { graphExport } from "../../../src-ts/graph/reports/manifest.js";
import { loci } from "../../support/cli.js";
import { LIEL_FIXTURES, lielText } from "../../support/graph.js";
import { tempFolder } from "../../support/temp.js";

const CASES = ["diff", "merge", "pack", "trace"].flatMap((command) =>
  readdirSync(join(LIEL_FIXTURES, command)).map((name) => `${command}/${name}`),
);

describe.each(["loci", "liel"])("with .%s files", (extension) => {
  it.each(CASES)("%s", async (name) => {
    const folder = tempFolder();
    const has = (file: string): boolean => existsSync(join(LIEL_FIXTURES, name, file));
    const pathOf = (role: string): string =>
      role === "rules"
        ? join(LIEL_FIXTURES, name, "rules.json")
        : join(folder, `${role}.${extension}`);
    const read = (file: string): string =>
      lielText(`${name}/${file}`).replace(
        /\{(left|right|source|out|rules|missing)\}/g,
        (_, role) =>
          file.endsWith(".json") ? JSON.stringify(pathOf(role)).slice(1, -1) : pathOf(role),
      );
    for (const role of ["left", "right", "source", "out"].filter((role) => has(`${role}.json`))) {
      importFile(join(LIEL_FIXTURES, name, `${role}.json`), { output: pathOf(role) });
    }
    const inputs = ["left", "right", "source"].map(pathOf).filter(existsSync);
    const before = inputs.map((input) => readFileSync(input));

    const args: string[] = JSON.parse(read("args.json"));
    const { status, stdout, stderr } = await loci(args);

    const expected = parseExactJson(read("expected.json")) as { exit: number; report: unknown };
    expect({ status, stderr }).toMatchObject({ status: expected.exit });
    expect(stdout === "" ? null : parseExactJson(stdout)).toStrictEqual(expected.report);
    expect(stderr).toMatch(expected.report === null ? /^loci: \S/ : /^$/);
    if (has("result.json")) {
      expect(Buffer.from(readGraph(pathOf("out"), graphExport)).toString()).toBe(
        read("result.json"),
      );
    }
    expect(readdirSync(folder)).toHaveLength(inputs.length + Number(has("result.json")));
    expect(inputs.every((input, i) => before[i]?.equals(readFileSync(input)))).toBe(true);

    if (has("expected.txt") && extension === "loci") {
      expect((await loci(args.slice(0, -2))).stdout).toBe(read("expected.txt"));
    }
  });
});
