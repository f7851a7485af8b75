// What mem0's `get_all` returns, from its Python, TypeScript and hosted editions.

import type { JsonObject, JsonValue } from "../../store/records.js";
import { digest } from "../digest.js";
import { isObject, type JsonItem, objectOf, textOf } from "../input/json.js";
import { optionalDate } from "./chat.js";
import { EntityGraph } from "./entity-graph.js";
import { convertEach, type JsonItems } from "./json-records.js";
import { BadRecord, type ImportRecord, type Reader } from "./reader.js";

/** How many rows `get_all` returns unless told otherwise, today and formerly. */
const DEFAULT_LIMITS = [20, 100];
const TELLTALE_FIELDS = ["hash", "user_id", "userId", "agent_id", "run_id"];

/** Whether a value is a row of mem0's listing. */
export function isMem0Row({ value, section }: JsonItem): boolean {
  if (!isObject(value) || typeof value.memory !== "string" || !("id" in value)) return false;
  return section === "results" || TELLTALE_FIELDS.some((field) => field in value);
}

/** Reads rows as memories, in the scope of their user, and relations as a graph. */
export function mem0Reader(items: JsonItems, options: { scope?: string }): Reader {
  const graph = new EntityGraph("mem0", options.scope);

  function relation(row: JsonObject): ImportRecord[] {
    const [from, label, to] = [row.source, row.relationship, row.target ?? row.destination].map(
      textOf,
    );
    if (!from || !label || !to)
      throw new BadRecord("a relation needs source, relationship and target");
    return [
      graph.node(from, []),
      graph.node(to, []),
      graph.edge(graph.idOf(from), label, graph.idOf(to)),
    ];
  }

  return {
    async *records() {
      let rows = 0;
      yield* convertEach(items, ({ value, section }, place) => {
        if (section === "relations") return relation(objectOf(value));
        if (section === "next") {
          const message = "this is one page of the listing: import the next ones too";
          return value ? { kind: "note", message } : [];
        }
        rows++;
        return memoryOf(objectOf(value), place);
      });
      if (!DEFAULT_LIMITS.includes(rows)) return;
      const message =
        `it has exactly ${rows} rows, where mem0's get_all stops by default; ` +
        "list them again with a higher limit to be sure of having them all";
      yield { kind: "note", message };
    },
  };
}

function memoryOf(row: JsonObject, place: string): ImportRecord {
  const { memory, metadata, user_id, userId, created_at, createdAt, ...others } = row;
  const content = textOf(memory)?.trim();
  if (!content) throw new BadRecord('it has no text in "memory"');
  const user = idText(user_id ?? userId);
  const given = Object.entries(others).filter(([, value]) => value !== null);
  const own = Object.entries(
    isObject(metadata) || metadata == null ? objectOf(metadata) : { metadata },
  );
  const item = {
    content,
    scope: user === undefined ? undefined : `user:${user}`,
    occurredAt: optionalDate(created_at ?? createdAt),
    key: `mem0:${idText(row.id) ?? digest(content)}`,
    metadata: Object.fromEntries([...given, ...own]),
  };
  return { kind: "memory", place, item };
}

function idText(value: JsonValue | undefined): string | undefined {
  return typeof value === "number" ? String(value) : textOf(value);
}
