import { spawnSync } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { LociError } from "../../errors.js";
import { openContext } from "../../memory/open.js";
import { linesOf } from "../../sync/lines.js";
import type { GlobalOptions } from "../program.js";
import { oneLine, print, report, warn } from "../terminal.js";
import { describeConflict, syncLocations } from "./sync.js";

/** `-text` keeps git from ever changing what look like line ends. */
const ATTRIBUTES = "*.loci merge=loci diff=loci -text";

function git(...args: string[]): string {
  const { error, status, stdout, stderr } = spawnSync("git", args, { encoding: "utf8" });
  if (status === 0) return stdout.replace(/\n$/, "");
  const reason = error?.message ?? stderr.trim();
  throw new LociError("IO", `git failed: ${reason}. Run this inside a git repository.`, {
    cause: error,
  });
}

/** Git runs drivers through a POSIX shell on every platform. */
function quoted(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

export function setUp(flags: GlobalOptions): void {
  const path = join(git("rev-parse", "--show-toplevel"), ".gitattributes");
  // Absolute paths, since git's PATH need not have this package's bin folder.
  const loci = [process.execPath, realpathSync(process.argv[1] ?? "")].map(quoted).join(" ");
  git("config", "merge.loci.name", "LociDB sync");
  git("config", "merge.loci.driver", `${loci.replaceAll("%", "%%")} git-merge %A %B`);
  git("config", "diff.loci.textconv", `${loci} git-text --`);

  const before = existsSync(path) ? readFileSync(path, "utf8") : "";
  const added = !before.split(/\r?\n/).includes(ATTRIBUTES);
  if (added) appendFileSync(path, `${/(^|\n)$/.test(before) ? "" : "\n"}${ATTRIBUTES}\n`);
  report(flags, { attributes: path, added }, () => [
    "git now merges .loci files by syncing them, and shows their changes as lines.",
    `Commit ${oneLine(path)}. Each clone needs "loci git-setup" once.`,
  ]);
}

/** The merge driver. Git gives it two temporary files and takes the first as the result. */
export async function merge(ours: string, theirs: string): Promise<void> {
  for (const conflict of (await syncLocations(ours, theirs)).conflicts) {
    warn(describeConflict(conflict).join("\n"));
  }
}

export async function text(file: string): Promise<void> {
  const { store } = await openContext(file, { embedder: null, readOnly: true });
  const lines = await linesOf(store).finally(() => store.close());
  if (lines.length > 0) print(lines.map((line) => oneLine(line)));
}
