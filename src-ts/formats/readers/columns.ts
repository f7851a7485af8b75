// Which column of a table, or key of a JSON record, gives which field of a memory.

import { LociError } from "../../errors.js";

/** For each field, the names that it goes by, the likeliest first. */
const NAMES = {
  content: ["content", "text", "memory", "note", "message", "body"],
  entities: ["entities", "tags", "entitytags"],
  scope: ["scope", "contextscope"],
  importance: ["importance"],
  type: ["type", "memorytype"],
  author: ["author", "speaker"],
  thread: ["thread"],
  occurredAt: ["occurredat", "date", "timestamp", "createdat"],
  key: ["key"],
  metadata: ["metadata"],
  embedding: ["embedding"],
} as const;

export type Field = keyof typeof NAMES;

/** The user's own choice of columns. An empty name leaves the field without one. */
export type ColumnMap = Partial<Record<Field, string>>;

const FIELDS = Object.keys(NAMES) as Field[];

/** A name without its case, spacing and punctuation. */
export function plainName(name: string): string {
  const plain = name.normalize("NFKC").toLowerCase();
  return plain.replace(/[^\p{L}\p{M}\p{N}]/gu, "") || plain.trim();
}

/** Checks the `map` option, whose fields may go by any of their names. */
export function columnMap(given: Record<string, string> = {}): ColumnMap {
  const map: ColumnMap = {};
  for (const [name, column] of Object.entries(given)) {
    const field = FIELDS.find((one) => (NAMES[one] as readonly string[]).includes(plainName(name)));
    if (!field || typeof column !== "string") {
      throw new LociError(
        "INVALID_ARGUMENT",
        `Cannot map "${name}". Give a column's name for one of: ${FIELDS.join(", ")}.`,
      );
    }
    map[field] = column;
  }
  return map;
}

/** The place among `names` of each field that has a column. */
export function matchColumns(names: readonly string[], map: ColumnMap): Map<Field, number> {
  const plain = names.map(plainName);
  const matched = new Map<Field, number>();
  for (const field of FIELDS) {
    const column = map[field];
    if (!column) continue;
    const index = names.includes(column) ? names.indexOf(column) : plain.indexOf(plainName(column));
    if (index >= 0) matched.set(field, index);
  }
  const taken = new Set(matched.values());
  for (const field of FIELDS.filter((one) => map[one] === undefined)) {
    const index = NAMES[field]
      .map((name) => plain.indexOf(name))
      .find((found) => found >= 0 && !taken.has(found));
    if (index !== undefined) matched.set(field, index);
  }
  return matched;
}

/** Each field with the name of its column. */
export function describeColumns(
  names: readonly string[],
  columns: Map<Field, number>,
): Record<string, string> {
  return Object.fromEntries([...columns].map(([field, index]) => [field, names[index] ?? ""]));
}

/** Says that none of `names` holds the text, and how to choose one. */
export function noContent(
  noun: "column" | "field",
  names: readonly string[],
  map: ColumnMap,
): string {
  const wanted = map.content ? `"${map.content}"` : NAMES.content.join(", ");
  const found = names.slice(0, 12).map((name) => JSON.stringify(name.slice(0, 40)));
  return (
    `no ${noun} holds the text: looked for ${wanted}, and found ${found.join(", ") || "none"}. ` +
    "Name it with --map content=NAME"
  );
}
