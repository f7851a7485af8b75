import { LociError } from "../errors.js";
import { checkOptions, checkString, describe, invalid, oneOf, optional } from "../options.js";
import { afterWrites, type MemoryContext } from "./context.js";
import { findTraces } from "./traces.js";

const checkKind = oneOf(["memory", "trace"]);

/** See `LociDB.resolveId`. */
export async function resolveId(
  context: MemoryContext,
  start: unknown,
  options: unknown,
): Promise<string> {
  const prefix = checkString(start, "The id").toLowerCase();
  const given = checkOptions(options, ["kind"], "resolveId");
  const kind = optional(given.kind, "kind", checkKind) ?? "memory";
  if (prefix === "") throw invalid("The id is empty. Give at least its first digits.");

  const find = async (): Promise<string[]> => {
    if (kind === "trace") return (await findTraces(context, prefix)).map((trace) => trace.id);
    const scope = context.scope ?? undefined;
    return context.store.findIds({ prefix, kind: "Memory", scope, limit: 2 });
  };
  const [id, another] = /^[0-9a-f]{1,32}$/.test(prefix) ? await afterWrites(context, find) : [];
  if (id === undefined) {
    const message = `No ${kind} has an id that starts with ${describe(prefix)}.`;
    throw new LociError("MEMORY_NOT_FOUND", message);
  }
  if (another !== undefined) {
    throw invalid(
      `More than one ${kind} has an id that starts with "${prefix}", such as ${id} and ${another}. Give more digits.`,
    );
  }
  return id;
}
