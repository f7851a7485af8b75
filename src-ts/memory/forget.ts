import { checkBoolean, checkOptions, optional } from "../options.js";
import { inTurn, type MemoryContext, requireMemory } from "./context.js";
import { eraseMemory } from "./erasure/index.js";
import { checkMemoryId } from "./ids.js";
import { toMemory } from "./shape.js";
import type { Memory } from "./types.js";

/** See `LociDB.forget`. */
export function forget(context: MemoryContext, id: unknown, options: unknown): Promise<void> {
  const hard = optional(checkOptions(options, ["hard"], "forget").hard, "hard", checkBoolean);
  const memoryId = checkMemoryId(id);
  return inTurn(context, async (commit) => {
    if (hard) return eraseMemory(context, commit, memoryId);
    if (context.scope !== null) await requireMemory(context, memoryId);
    await commit([{ op: "forget", id: memoryId }]);
  });
}

/** See `LociDB.restore`. */
export function restore(context: MemoryContext, id: unknown): Promise<Memory> {
  const memoryId = checkMemoryId(id);
  return inTurn(context, async (commit) => {
    const memory = await requireMemory(context, memoryId);
    if (memory.deletedAt !== null) {
      await commit([{ op: "update", id: memoryId, fields: { deletedAt: null } }]);
    }
    return toMemory({ ...memory, deletedAt: null });
  });
}
