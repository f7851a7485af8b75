// A database as lines of text for `git diff`. Equal databases give equal lines, whatever their
// order of writing or access counts, and one change to a record changes one line.

import type { MemoryStore } from "../store/memory-store.js";
import type { StoredMemory } from "../store/records.js";
import { isLink, oldestFirst, readInventory, shapeOf } from "./inventory.js";

const short = (id: string): string => id.slice(0, 8);
const timeOf = (milliseconds: number): string => new Date(milliseconds).toISOString();

/** ` name=JSON` for each detail that has a value. */
function details(values: Record<string, unknown>): string {
  const isEmpty = (value: unknown): boolean =>
    value === null || /^(\[\]|\{\})$/.test(JSON.stringify(value));
  const present = Object.entries(values).filter(([, value]) => !isEmpty(value));
  return present.map(([name, value]) => ` ${name}=${JSON.stringify(value)}`).join("");
}

function memoryLine(memory: StoredMemory): string {
  const {
    id,
    scope,
    content,
    type,
    entities,
    author,
    thread,
    key,
    metadata,
    importance,
    deletedAt,
  } = memory;
  const forgotten = deletedAt === null ? "" : ` (forgotten ${timeOf(deletedAt)})`;
  const rest = details({ type, importance, entities, author, thread, key, metadata });
  return `memory ${short(id)} ${timeOf(memory.occurredAt)} [${scope}]${forgotten} ${content}  #${rest}`;
}

/** The caller makes each line safe for a terminal, line breaks included. */
export async function linesOf(store: MemoryStore): Promise<string[]> {
  const { memories, entries, nodes, edges } = await readInventory(store);
  const entryLines = [...entries.values()].map(({ id, kind, scope, key, data, memoryIds }) =>
    kind === "Persona"
      ? `persona${scope === null ? "" : ` [${scope}]`} ${key}: ${data.value}`
      : `trace ${short(id)} [${scope}]${details({ ...data, used: memoryIds.map(short) })}`,
  );
  const nodeLines = [...nodes.values()].map(
    ({ id, labels, properties }) => `node ${short(id)}${details({ labels, properties })}`,
  );
  const edgeLines = [...edges.values()].map((edge) => {
    const [source, label, target] = shapeOf(edge);
    const properties = edge.properties ?? (isLink(edge) ? { strength: edge.strength } : {});
    return `edge ${short(source)} -[${label}]-> ${short(target)}${details({ properties })}`;
  });
  return [...memories.values()]
    .sort(oldestFirst)
    .map(memoryLine)
    .concat(entryLines.sort(), nodeLines.sort(), edgeLines.sort());
}
