import type { LinkOptions, MemorizeOptions } from "../../memory/inputs.js";
import { isMissingFile, withDatabase } from "../database.js";
import type { GlobalOptions } from "../program.js";
import { textOrStdin } from "../stdin.js";
import { oneLine, plural, report } from "../terminal.js";
import { brief, shortId } from "./show.js";

type FieldFlags = GlobalOptions & MemorizeOptions;

function fieldsOf(flags: FieldFlags): MemorizeOptions {
  const { entities, scope, importance, author, thread, occurredAt, key, metadata } = flags;
  return { entities, scope, importance, author, thread, occurredAt, key, metadata };
}

export async function init(flags: GlobalOptions): Promise<void> {
  const created = isMissingFile(flags.db);
  const { location } = await withDatabase(flags, "create", (db) => db.info());
  report(flags, { location, created }, () =>
    created ? `Created ${oneLine(location)}` : `The database ${oneLine(location)} already exists.`,
  );
}

export async function memorize(text: string | undefined, flags: FieldFlags): Promise<void> {
  const content = await textOrStdin(text, "text");
  const memory = await withDatabase(flags, flags.resolve ? "write" : "create", async (db) => {
    const resolve = flags.resolve === undefined ? undefined : await db.resolveId(flags.resolve);
    return db.memorize(content, {
      ...fieldsOf(flags),
      type: flags.type,
      autoLink: flags.autoLink,
      resolve,
    });
  });
  report(
    flags,
    memory,
    ({ id, importance }) => `Memorized ${shortId(id)} importance=${importance.toFixed(3)}`,
  );
}

export async function correct(
  prefix: string,
  text: string | undefined,
  flags: FieldFlags,
): Promise<void> {
  const content = await textOrStdin(text, "text");
  await withDatabase(flags, "write", async (db) => {
    const id = await db.resolveId(prefix);
    const memory = await db.correct(id, content, fieldsOf(flags));
    report(flags, memory, () => `Corrected ${shortId(id)} with ${brief(memory, 80)}`);
  });
}

export async function link(
  source: string,
  target: string,
  flags: GlobalOptions & LinkOptions,
): Promise<void> {
  const { relationship, strength } = flags;
  const made = await withDatabase(flags, "write", async (db) =>
    db.link(await db.resolveId(source), await db.resolveId(target), { relationship, strength }),
  );
  report(
    flags,
    made,
    () =>
      `Linked ${shortId(made.sourceId)} —${oneLine(made.relationship)}→ ${shortId(made.targetId)}`,
  );
}

export async function forget(
  prefix: string,
  flags: GlobalOptions & { hard?: boolean },
): Promise<void> {
  const { hard = false } = flags;
  await withDatabase(flags, "write", async (db) => {
    const id = await db.resolveId(prefix);
    await db.forget(id, { hard });
    report(flags, { id, hard }, () =>
      hard
        ? `Erased ${shortId(id)}`
        : `Forgot ${shortId(id)}. "loci restore ${id.slice(0, 8)}" brings it back.`,
    );
  });
}

export async function restore(prefix: string, flags: GlobalOptions): Promise<void> {
  const memory = await withDatabase(flags, "write", async (db) =>
    db.restore(await db.resolveId(prefix)),
  );
  report(flags, memory, () => `Restored ${brief(memory, 80)}`);
}

export async function erase(flags: GlobalOptions & { scope: string }): Promise<void> {
  const { scope } = flags;
  const result = await withDatabase(flags, "write", (db) => db.erase({ scope }));
  report(
    flags,
    result,
    ({ erased }) => `Erased ${plural(erased, "memory", "memories")} of ${oneLine(scope)}`,
  );
}
