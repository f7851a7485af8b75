// A persona is a map of texts: one entry for each key, the database's own or a scope's.

import { byCodePoint } from "../graph/text-order.js";
import { checkString, isRecord, mustBe } from "../options.js";
import type { Change } from "../store/changes.js";
import type { Entry } from "../store/records.js";
import { afterWrites, inTurn, type MemoryContext } from "./context.js";
import { newId } from "./ids.js";
import { listEntries } from "./listing.js";
import { oneLine } from "./text.js";
import { checkName, checkText } from "./values.js";

/** The entry that holds one persona value. A null scope is the database's own persona. */
function personaEntry(scope: string | null, key: string, value: string, timestamp: number): Entry {
  return { id: newId(), kind: "Persona", scope, key, timestamp, memoryIds: [], data: { value } };
}

/** The database's persona with a scope's laid over it, its keys in code-point order. */
export async function readPersona(
  context: MemoryContext,
  scope: string | null | undefined,
): Promise<Map<string, string>> {
  const layers = await Promise.all(
    (scope ? [scope, null] : [null]).map((layer) =>
      listEntries(context, { kind: "Persona", scope: layer }),
    ),
  );
  const persona = new Map<string, string>();
  // A sync can leave two entries of one key, and the newest comes first.
  for (const { key, data } of layers.flat()) {
    if (key !== null && !persona.has(key)) persona.set(key, String(data.value));
  }
  return new Map([...persona].sort(([a], [b]) => byCodePoint(a, b)));
}

/** See `LociDB.setPersona`. */
export function setPersona(context: MemoryContext, key: unknown, value: unknown): Promise<void> {
  return writePersona(context, [[key, value]]);
}

/** See `LociDB.updatePersona`. */
export function updatePersona(context: MemoryContext, values: unknown): Promise<void> {
  if (values instanceof Map) return writePersona(context, [...values]);
  if (!isRecord(values)) throw mustBe("The persona", "an object of strings", values);
  return writePersona(context, Object.entries(values));
}

function writePersona(context: MemoryContext, pairs: [unknown, unknown][]): Promise<void> {
  const now = context.now();
  const changes = pairs.map(([key, value]): Change => {
    const name = checkName(key, "A persona key");
    const entry = personaEntry(context.scope, name, checkText(value, "A persona value"), now);
    return { op: "entry", entry, replace: true };
  });
  return inTurn(context, async (commit) => {
    if (changes.length > 0) await commit(changes);
  });
}

/** See `LociDB.clearPersona`. */
export function clearPersona(context: MemoryContext, key: unknown): Promise<void> {
  const only = key === undefined ? undefined : checkName(key, "key");
  return inTurn(context, async (commit) => {
    const entries = await listEntries(context, { kind: "Persona", scope: context.scope });
    const removed = entries.filter((entry) => only === undefined || entry.key === only);
    if (removed.length > 0)
      await commit(removed.map(({ id }) => ({ op: "erase", of: "node", id })));
  });
}

/** See `LociDB.getPersona`. */
export async function getPersona(
  context: MemoryContext,
  key: unknown,
): Promise<Record<string, string> | string | null> {
  const only = key === undefined ? undefined : checkString(key, "key").toWellFormed();
  const persona = await afterWrites(context, () => readPersona(context, context.scope));
  return only === undefined ? Object.fromEntries(persona) : (persona.get(only) ?? null);
}

export const PERSONA_HEADING = "## User Profile";

/** One line of a prompt for each key. */
export function personaLines(persona: Map<string, string>): string[] {
  return [...persona].map(([key, value]) => oneLine(`- **${labelOf(key)}**: ${value}`));
}

function labelOf(key: string): string {
  return key
    .replaceAll("_", " ")
    .replace(/(\p{L})([\p{L}\p{M}]*)/gu, (_, first: string, rest: string) => {
      return first.toUpperCase() + rest.toLowerCase();
    });
}

/** See `LociDB.getPersonaPrompt`. */
export async function getPersonaPrompt(context: MemoryContext): Promise<string> {
  const persona = await afterWrites(context, () => readPersona(context, context.scope));
  return persona.size === 0 ? "" : [PERSONA_HEADING, ...personaLines(persona)].join("\n");
}
