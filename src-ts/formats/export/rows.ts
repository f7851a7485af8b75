// JSON Lines and CSV: the live memories in the order of writing, without vectors or links.

import { stringify } from "csv-stringify/sync";
import type { StoredMemory } from "../../store/records.js";
import { CHECKSUM_COLUMN, guardCell, rowChecksum } from "../own-rows.js";
import { memoriesOf, type Selection } from "./selection.js";

const COLUMNS = {
  id: (memory) => memory.id,
  content: (memory) => memory.content,
  entities: (memory) => memory.entities,
  scope: (memory) => memory.scope,
  type: (memory) => memory.type,
  importance: (memory) => memory.importance,
  author: (memory) => memory.author,
  thread: (memory) => memory.thread,
  occurred_at: (memory) => new Date(memory.occurredAt).toISOString(),
  key: (memory) => memory.key,
  metadata: (memory) => memory.metadata,
  [CHECKSUM_COLUMN]: (memory) => rowChecksum(memory.id, memory.scope, memory.content),
} satisfies Record<string, (memory: StoredMemory) => unknown>;

/** A tag that a list with commas would not give back. */
const AWKWARD_TAG = /[,;|\n\r、，]|^[\s[]|\s$/;

/** One JSON object on each line. */
export async function* jsonLinesDocument(selection: Selection): AsyncGenerator<string> {
  for await (const memory of memoriesOf(selection)) {
    const entries = Object.entries(COLUMNS).map(([name, read]) => [name, read(memory)]);
    yield `${JSON.stringify(Object.fromEntries(entries))}\n`;
  }
}

/** With a byte-order mark, without which Excel would not read it as UTF-8. */
export async function* csvDocument(selection: Selection): AsyncGenerator<string> {
  const options = { record_delimiter: "windows" } as const;
  yield stringify([Object.keys(COLUMNS)], { ...options, bom: true });
  for await (const memory of memoriesOf(selection)) {
    const cells = Object.values(COLUMNS).map((read) => cellOf(read(memory)));
    yield stringify([cells], { ...options, quoted_string: true });
  }
}

function cellOf(value: string | number | string[] | object | null): string | number | null {
  if (value === null || typeof value === "number") return value;
  if (typeof value === "string") return guardCell(value);
  const isPlainList = Array.isArray(value) && !value.some((tag) => AWKWARD_TAG.test(tag));
  return isPlainList ? guardCell(value.join(", ")) : JSON.stringify(value);
}
