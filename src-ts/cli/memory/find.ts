import type { ListOptions, RecallOptions, TraverseOptions } from "../../memory/inputs.js";
import type { Memory, RecallHit } from "../../memory/types.js";
import { withDatabase } from "../database.js";
import { type FilterFlags, filterOf } from "../filter-flags.js";
import type { GlobalOptions } from "../program.js";
import { textOrStdin } from "../stdin.js";
import { colors, multiline, oneLine, print, printJson, report } from "../terminal.js";
import { brief, fieldLines, minute, NO_MEMORIES } from "./show.js";

const INDENT = "   ";

type RecallFlags = GlobalOptions & FilterFlags & RecallOptions & { explain?: boolean };

export async function recall(text: string | undefined, flags: RecallFlags): Promise<void> {
  const question = await textOrStdin(text, "query");
  const { topK, ranking, minSimilarity, touch } = flags;
  await withDatabase(flags, touch ? "touch" : "read", async (db) => {
    const hits = await db.recall(question, {
      ...filterOf(flags),
      topK,
      ranking,
      minSimilarity,
      touch,
    });
    report(flags, hits, () =>
      hits.length > 0 ? hits.flatMap((hit, index) => hitLines(hit, index + 1, flags)) : NO_MEMORIES,
    );
  });
}

function hitLines(hit: RecallHit, rank: number, { explain }: RecallFlags): string[] {
  const { memory, compositeScore, importance, similarity, signals } = hit;
  const facts = [
    `id=${memory.id.slice(0, 8)}`,
    `entities=[${memory.entities.join(", ")}]`,
    `scope=${memory.scope}`,
    `importance=${importance.toFixed(3)}`,
    `similarity=${similarity.toFixed(3)}`,
  ];
  const shares = Object.entries(signals)
    .filter(([, share]) => Math.abs(share) >= 0.0005)
    .sort(([, a], [, b]) => b - a)
    .map(([name, share]) => `${name} ${share.toFixed(3)}`);
  return [
    `${rank}. ${colors.green(`[${compositeScore.toFixed(3)}]`)} ${multiline(memory.content, INDENT)}`,
    INDENT + colors.dim(oneLine(facts.join(" "))),
    ...(explain ? [INDENT + colors.cyan(`signals: ${shares.join(", ") || "none"}`)] : []),
  ];
}

export async function context(
  text: string | undefined,
  flags: GlobalOptions & FilterFlags & { maxTokens?: number },
): Promise<void> {
  const question = await textOrStdin(text, "query");
  await withDatabase(flags, "touch", async (db) => {
    const result = await db.context(question, { ...filterOf(flags), maxTokens: flags.maxTokens });
    // With nothing to say it prints nothing, since a hook hands its output to a model.
    if (flags.json || result.text !== "") report(flags, result, () => multiline(result.text));
  });
}

export async function list(
  flags: GlobalOptions & FilterFlags & ListOptions & { all?: boolean },
): Promise<void> {
  const { cursor, includeDeleted } = flags;
  const limit = flags.all ? Number.POSITIVE_INFINITY : flags.limit;
  const page = await withDatabase(flags, "read", (db) =>
    db.list({ ...filterOf(flags), limit, cursor, includeDeleted }),
  );
  const lines = page.memories.map((memory) => `${minute(memory.timestamp)} ${brief(memory, 100)}`);
  report(flags, page, () => (lines.length > 0 ? lines : NO_MEMORIES));
  if (page.cursor && !flags.json)
    process.stderr.write(`There are more: add --all, or --cursor ${page.cursor}\n`);
}

export async function get(
  prefix: string,
  flags: GlobalOptions & { includeEmbedding?: boolean },
): Promise<void> {
  const { includeEmbedding } = flags;
  const memory = await withDatabase(flags, "read", async (db) =>
    db.get(await db.resolveId(prefix), { includeEmbedding }),
  );
  report(flags, memory, () =>
    memory ? [multiline(memory.content), "", ...detailLines(memory)] : NO_MEMORIES,
  );
}

function detailLines(memory: Memory): string[] {
  return fieldLines({
    Id: memory.id,
    Scope: memory.scope,
    Type: memory.type,
    Tags: memory.entities.join(", "),
    Importance: memory.importance.toFixed(3),
    Author: memory.author,
    Thread: memory.thread,
    Key: memory.key,
    Metadata: memory.metadata && JSON.stringify(memory.metadata),
    "Summary level": memory.summaryLevel || null,
    Happened: memory.occurredAt.toISOString(),
    Stored: memory.timestamp.toISOString(),
    Accesses: memory.accessCount,
    "Last accessed": memory.lastAccessed?.toISOString() ?? null,
    Forgotten: memory.deletedAt?.toISOString() ?? null,
  });
}

export async function traverse(
  entity: string,
  flags: GlobalOptions & TraverseOptions,
): Promise<void> {
  const { relationships, depth, scope } = flags;
  const steps = await withDatabase(flags, "read", (db) =>
    db.traverse(entity, { relationships, depth, scope }),
  );
  const lines = steps.map((step) => {
    const from = step.path.at(-2);
    const via = from ? colors.dim(` (from ${from.slice(0, 8)})`) : "";
    return `${colors.dim(`depth ${step.depth}`)} ${brief(step.memory, 80)}${via}`;
  });
  report(flags, steps, () => (lines.length > 0 ? lines : NO_MEMORIES));
}

export async function query(text: string | undefined, flags: GlobalOptions): Promise<void> {
  const mql = await textOrStdin(text, "statement");
  const rows = await withDatabase(flags, /^\s*memorize\b/i.test(mql) ? "create" : "touch", (db) =>
    db.query(mql),
  );
  if (flags.json) printJson(rows);
  else if (rows.length === 0) print(NO_MEMORIES);
  else for (const row of rows) printJson(row);
}
