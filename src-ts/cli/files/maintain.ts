import { withDatabase } from "../database.js";
import { EXIT, UsageError } from "../failure.js";
import { toCompletion } from "../interrupt.js";
import { withJob } from "../job.js";
import type { GlobalOptions } from "../program.js";
import { byteSize, colors, oneLine, plural, report } from "../terminal.js";

export async function check(file: string | undefined, flags: GlobalOptions): Promise<void> {
  const result = await withDatabase({ ...flags, db: file ?? flags.db }, "read", (db) => db.check());
  report(flags, result, ({ ok, problems }) =>
    ok
      ? `${colors.green("ok")}: no problems found.`
      : [
          ...problems.map((problem) => `${colors.red("✗")} ${oneLine(problem)}`),
          `${plural(problems.length, "problem")}. "loci repair" saves what can still be read.`,
        ],
  );
  if (!result.ok) process.exitCode = EXIT.failure;
}

export async function backup(path: string, flags: GlobalOptions): Promise<void> {
  await withDatabase(flags, "read", (db) => toCompletion(() => db.backup(path)));
  report(flags, { path }, () => `Backed up to ${oneLine(path)}`);
}

export async function vacuum(file: string | undefined, flags: GlobalOptions): Promise<void> {
  const sizes = await withDatabase({ ...flags, db: file ?? flags.db }, "write", async (db) => {
    const bytesBefore = (await db.info()).sizeBytes;
    await db.vacuum();
    return { bytesBefore, bytesAfter: (await db.info()).sizeBytes };
  });
  report(
    flags,
    sizes,
    () => `Vacuumed: ${byteSize(sizes.bytesBefore)} → ${byteSize(sizes.bytesAfter)}`,
  );
}

export async function reembed(flags: GlobalOptions): Promise<void> {
  if (flags.embedder === "none")
    throw new UsageError("reembed needs an embedder. Name one with --embedder.");
  const result = await withDatabase(flags, "write", (db) =>
    withJob("Embedding", (job) => db.reembed(undefined, job)),
  );
  report(
    flags,
    result,
    ({ model, reembedded }) =>
      `Embedded ${plural(reembedded, "memory", "memories")} with ${oneLine(model)}`,
  );
}
