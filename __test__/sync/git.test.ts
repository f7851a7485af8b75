import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { LociDB } from "../../src-ts/index.js";
import { loci } from "../support/cli.js";
import { openAt } from "../support/database.js";
import { tempFolder } from "../support/temp.js";
import { liveTexts } from "./support.js";

test("two branches that both changed a file merge cleanly, and diff as lines", async () => {
  const cwd = tempFolder();
  const path = join(cwd, "team memory.loci");
  const identity = [
    "-c",
    "user.name=Test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgsign=false",
  ];
  const git = (...args: string[]) =>
    execFileSync("git", [...identity, ...args], { cwd, encoding: "utf8", stdio: "pipe" });
  const commit = async <Result>(edit: (db: LociDB) => Promise<Result>) => {
    const db = await openAt(path);
    const result = await edit(db);
    await db.close();
    git("add", ".");
    git("commit", "-m", "Change the memory");
    return result;
  };
  expect(
    (await loci(["git-setup"], { cwd, env: { GIT_CEILING_DIRECTORIES: join(cwd, "..") } })).status,
  ).toBe(1);
  git("init", "-b", "main");
  writeFileSync(join(cwd, ".gitattributes"), "*.png binary");
  for (const _ of [1, 2]) expect((await loci(["git-setup"], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, ".gitattributes"), "utf8")).toBe(
    "*.png binary\n*.loci merge=loci diff=loci -text\n",
  );

  const { ids } = await commit((db) =>
    db.memorizeMany([{ content: "stale" }, { content: "secret" }]),
  );
  git("switch", "-c", "feature");
  await commit((db) =>
    Promise.all([db.memorize("from the feature\nin two lines"), db.forget(ids[0] ?? "")]),
  );
  git("switch", "main");
  await commit((db) =>
    Promise.all([db.memorize("from main"), db.forget(ids[1] ?? "", { hard: true })]),
  );

  // A handle that is open while git replaces the file follows it.
  const open = await openAt(path);
  git("merge", "feature", "-m", "Merge");
  expect(git("status", "--porcelain")).toBe("");
  expect(await liveTexts(open)).toEqual(["from main", "from the feature\nin two lines"]);
  expect(await open.check()).toEqual({ ok: true, problems: [] });
  expect(readFileSync(path).includes("secret")).toBe(false);

  const changed = git("diff", "HEAD~1")
    .split("\n")
    .filter((line) => /^[+-]memory/.test(line));
  expect(changed.sort()).toEqual(
    [/^\+.*/, /^\+.*/, /^-.*\] stale/].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(changed.join("\n")).toMatch(/\(forgotten [^)]+\) stale/);
  expect(changed.join("\n")).toMatch(/from the feature.+in two lines/);
});
