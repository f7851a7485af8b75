import type { ScopeOption } from "../../memory/inputs.js";
import type { Memory } from "../../memory/types.js";
import { withDatabase } from "../database.js";
import type { GlobalOptions } from "../program.js";
import { colors, multiline, oneLine, plural, report } from "../terminal.js";
import { brief, minute, NO_MEMORIES, shortId } from "./show.js";

type Flags = GlobalOptions & ScopeOption & { limit: number };

/** A memory as it was at a time when it was held. */
function held(memory: Memory): string {
  return brief({ ...memory, deletedAt: null }, 80);
}

export async function timeline(flags: Flags & { entity?: string }): Promise<void> {
  const { entity, scope, limit } = flags;
  const memories = await withDatabase(flags, "read", (db) => db.timeline({ entity, scope, limit }));
  const lines = memories.map((memory) => `${minute(memory.occurredAt)} ${brief(memory, 70)}`);
  report(flags, memories, () => (lines.length > 0 ? lines : NO_MEMORIES));
}

export async function snapshot(time: string, flags: Flags): Promise<void> {
  const { scope, limit } = flags;
  const memories = await withDatabase(flags, "read", (db) => db.snapshot(time, { scope }));
  report(flags, memories, () => [
    `Snapshot at ${time.replace("T23:59:59.999Z", "")}: ${plural(memories.length, "memory", "memories")}`,
    ...memories.slice(0, limit).map((memory) => `  ${held(memory)}`),
    ...(memories.length > limit ? [colors.dim(`  … and ${memories.length - limit} more`)] : []),
  ]);
}

export async function changes(t1: string, t2: string, flags: Flags): Promise<void> {
  const diff = await withDatabase(flags, "read", (db) => db.diff(t1, t2, { scope: flags.scope }));
  report(flags, diff, ({ added, removed, t1Count, t2Count }) => [
    `${added.length} added, ${removed.length} removed: from ${t1Count} to ${plural(t2Count, "memory", "memories")}`,
    ...added.map((memory) => `${colors.green("+")} ${held(memory)}`),
    ...removed.map((memory) => `${colors.red("-")} ${held(memory)}`),
  ]);
}

export async function history(prefix: string, flags: GlobalOptions): Promise<void> {
  const chain = await withDatabase(flags, "read", async (db) =>
    db.history(await db.resolveId(prefix)),
  );
  report(flags, chain, () =>
    chain.map((memory) => `${minute(memory.timestamp)} ${brief(memory, 100)}`),
  );
}

export async function traces(flags: Flags): Promise<void> {
  const { scope, limit } = flags;
  const found = await withDatabase(flags, "read", (db) => db.traces({ scope, limit }));
  const lines = found.map(
    ({ id, timestamp, query }) => `  ${shortId(id)} ${minute(timestamp)} — ${oneLine(query, 60)}`,
  );
  report(flags, found, () => (lines.length > 0 ? lines : "No traces found."));
}

export async function explain(prefix: string, flags: GlobalOptions): Promise<void> {
  const text = await withDatabase(flags, "read", async (db) =>
    db.explain(await db.resolveId(prefix, { kind: "trace" })),
  );
  report(flags, text, () => multiline(text ?? "The trace is gone."));
}
