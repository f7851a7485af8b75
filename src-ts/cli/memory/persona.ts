import { byCodePoint } from "../../graph/text-order.js";
import type { ScopeOption } from "../../memory/inputs.js";
import type { LociDB } from "../../memory/locidb.js";
import { type Access, withDatabase } from "../database.js";
import type { GlobalOptions } from "../program.js";
import { textOrStdin } from "../stdin.js";
import { colors, multiline, oneLine, report } from "../terminal.js";

type Flags = GlobalOptions & ScopeOption;

const NONE = 'No persona is set. Start with "loci persona set name YOUR_NAME".';

function withPersona<Result>(
  flags: Flags,
  access: Access,
  work: (db: LociDB) => Promise<Result>,
): Promise<Result> {
  return withDatabase(flags, access, (db) =>
    work(flags.scope === undefined ? db : db.scoped(flags.scope)),
  );
}

export async function set(key: string, text: string | undefined, flags: Flags): Promise<void> {
  const value = await textOrStdin(text, "value");
  await withPersona(flags, "create", (db) => db.setPersona(key, value));
  report(flags, { key, value }, () => `Set ${oneLine(key)}: ${oneLine(value, 80)}`);
}

export async function show(
  key: string | undefined,
  flags: Flags & { prompt?: boolean },
): Promise<void> {
  await withPersona(flags, "read", async (db) => {
    if (key !== undefined) {
      const value = await db.getPersona(key);
      if (value === null && !flags.json) throw new Error(`The persona has no "${key}".`);
      return report(flags, value, () => multiline(value ?? ""));
    }
    if (flags.prompt) return report(flags, await db.getPersonaPrompt(), (text) => multiline(text));
    const persona = await db.getPersona();
    const lines = Object.entries(persona)
      .sort(([a], [b]) => byCodePoint(a, b))
      .map(([name, value]) => `  ${colors.cyan(oneLine(name))}: ${multiline(value, "    ")}`);
    report(flags, persona, () => (lines.length > 0 ? lines : NONE));
  });
}

export async function clear(key: string | undefined, flags: Flags): Promise<void> {
  const left = await withPersona(flags, "write", async (db) => {
    await db.clearPersona(key);
    return db.getPersona();
  });
  report(flags, left, () => `Cleared ${key === undefined ? "the persona" : oneLine(key)}.`);
}
