// The calls that tidy. Each is one write of the memory API.

import type { LociDB, Memory } from "../../index.js";
import { checkBoolean, checkString, invalid, optional } from "../../options.js";
import type { Edits } from "../protocol.js";
import { requireDatabase } from "../subject.js";
import { CONSISTENT_WITH } from "./conflicts.js";
import type { Handlers } from "./handler.js";
import { inScope } from "./memory.js";

/** See `Edits`. */
export const EDITS: Handlers<Edits> = {
  async correct(subject, input) {
    const db = requireDatabase(subject);
    const { id, key } = await requireLive(db, checkString(input.id, "id"));
    // With the key, the agent's next write of it replaces the correction and does not sit beside it.
    return (await db.correct(id, checkString(input.content, "content"), { key })).id;
  },

  forget(subject, input) {
    const hard = optional(input.hard, "hard", checkBoolean);
    return requireDatabase(subject).forget(checkString(input.id, "id"), { hard });
  },

  async restore(subject, input) {
    await requireDatabase(subject).restore(checkString(input.id, "id"));
  },

  setPersona: (subject, input) =>
    inScope(subject, input).setPersona(
      checkString(input.key, "key"),
      checkString(input.value, "value"),
    ),

  clearPersona: (subject, input) =>
    inScope(subject, input).clearPersona(checkString(input.key, "key")),

  async settle(subject, input) {
    const db = requireDatabase(subject);
    const [keep, other] = [checkString(input.keep, "keep"), checkString(input.other, "other")];
    if (keep === other) throw invalid("A conflict is between two different memories.");
    const keepBoth = optional(input.keepBoth, "keepBoth", checkBoolean);
    await requireLive(db, keep);
    if (keepBoth) await db.link(keep, other, { relationship: CONSISTENT_WITH });
    else await db.forget(other);
  },
};

/** The page may be a moment behind another writer, and must not act on what has been replaced. */
async function requireLive(db: LociDB, id: string): Promise<Memory> {
  const memory = await db.get(await db.resolveId(id));
  if (memory?.deletedAt === null) return memory;
  throw invalid("This memory has been corrected or forgotten since the page showed it.");
}
