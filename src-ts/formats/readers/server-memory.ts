// The reference MCP memory server's memory.jsonl: entities with observations, and relations.

import type { JsonObject } from "../../store/records.js";
import { digest } from "../digest.js";
import { arrayOf, isObject, type JsonItem, objectOf, textOf } from "../input/json.js";
import { EntityGraph } from "./entity-graph.js";
import { convertEach, type JsonItems } from "./json-records.js";
import { BadRecord, type ImportRecord, type Reader } from "./reader.js";

/** Joins an observation to its entity. */
const ABOUT = "ABOUT";

/** Whether a value is an entity or a relation, from the file or from the server's `read_graph`. */
export function isServerMemoryRecord(value: unknown): boolean {
  return isObject(value) && kindOf(value) !== undefined && ("name" in value || "from" in value);
}

function kindOf(record: JsonObject): "entity" | "relation" | undefined {
  const type = textOf(record.type)?.trim().toLowerCase();
  if (type === "entity" || type === "relation") return type;
  if (record.type !== undefined) return undefined;
  if (Array.isArray(record.observations)) return "entity";
  return "relationType" in record ? "relation" : undefined;
}

/** Reads entities as nodes, their observations as memories, and relations as edges. */
export function serverMemoryReader(items: JsonItems, options: { scope?: string }): Reader {
  const graph = new EntityGraph("server-memory", options.scope);

  function observation(name: string, text: unknown, place: string): ImportRecord[] {
    if (typeof text !== "string")
      return [{ kind: "invalid", place, message: "an observation is not text" }];
    const content = text.trim();
    if (content === "") return [{ kind: "skipped", reason: "empty observations" }];
    const key = `server-memory:${digest(name, content)}`;
    const id = digest(options.scope ?? "global", key);
    const item = { content, entities: [name], key, autoLink: 0 };
    return [
      { kind: "memory", place, item, stored: { id } },
      graph.edge(id, ABOUT, graph.idOf(name)),
    ];
  }

  function convert({ value }: JsonItem, place: string): ImportRecord | ImportRecord[] {
    if (!isObject(value)) throw new BadRecord("it is neither an entity nor a relation");
    const kind = kindOf(value);
    if (kind === "entity") {
      const name = textOf(value.name);
      if (!name) throw new BadRecord("an entity needs a name");
      if (value.observations != null && !Array.isArray(value.observations)) {
        throw new BadRecord("an entity's observations must be a list");
      }
      return arrayOf(value.observations).flatMap((text) => observation(name, text, place));
    }
    if (kind === undefined) return { kind: "skipped", reason: "lines of an unknown type" };
    const [from, label, to] = [value.from, value.relationType, value.to].map(textOf);
    if (!from || !label || !to) throw new BadRecord("a relation needs from, to and relationType");
    return graph.edge(graph.idOf(from), label, graph.idOf(to));
  }

  return {
    async *records() {
      for (const [name, types] of await entityTypes(items)) {
        yield graph.node(name, types ?? []);
        if (types) continue;
        yield {
          kind: "note",
          message: "made a node labelled Entity for each name that only a relation has",
        };
      }
      yield* convertEach(items, convert);
    },
  };
}

/** A name may be stored twice, after its relations, or not at all, which gives null. */
async function entityTypes(items: JsonItems): Promise<Map<string, string[] | null>> {
  const types = new Map<string, string[] | null>();
  for await (const { value } of items()) {
    const record = objectOf(value);
    const [name, type, from, to] = [record.name, record.entityType, record.from, record.to].map(
      textOf,
    );
    if (kindOf(record) === "entity" && name) {
      types.set(name, [...new Set([...(types.get(name) ?? []), ...(type ? [type] : [])])]);
    } else if (kindOf(record) === "relation" && from && to && textOf(record.relationType)) {
      for (const end of [from, to]) types.set(end, types.get(end) ?? null);
    }
  }
  return types;
}
