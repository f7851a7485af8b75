// The JSON that `loci export FILE` and liel write, added to a database's own graph.

import type { JsonObject, JsonValue } from "../../store/records.js";
import { digest } from "../digest.js";
import { ExactNumber, isObject, type JsonItem, jsonValues, objectOf } from "../input/json.js";
import type { TextSource } from "../input/text.js";
import { RESERVED_LABELS } from "./entity-graph.js";
import { convertEach } from "./json-records.js";
import { BadRecord, type ImportRecord, type Reader } from "./reader.js";

const TAGS = ["$int", "$float", "$map"];

/** Each record's id stands for its number and its content, so a repeat adds nothing. */
export function graphExportReader(source: TextSource): Reader {
  const section = (name: string) => () => jsonValues(source, [`$.${name}.*`], true);
  return {
    async *records() {
      const ids = new Map<JsonValue | undefined, string>();
      yield* convertEach(section("nodes"), (item) => nodeOf(recordOf(item), ids));
      yield* convertEach(section("edges"), (item) => edgeOf(recordOf(item), ids));
    },
  };
}

function recordOf({ value }: JsonItem): JsonObject & { properties: JsonObject } {
  const { properties, ...fields } = objectOf(value);
  const id = numberOf(fields.id);
  if (id === undefined || !isObject(properties)) {
    throw new BadRecord('each node and edge needs a whole number as "id", and "properties"');
  }
  return { ...fields, id, properties: tagged(properties) as JsonObject };
}

/** A data frame may have written the id 1 as `1.0` or `"1"`. */
function numberOf(value: unknown): number | undefined {
  const digits = value instanceof ExactNumber ? value.digits : String(value);
  return /^\d{1,15}(\.0+)?$/.test(digits) ? Number(digits) : undefined;
}

function nodeOf(
  { id: number, labels, properties }: ReturnType<typeof recordOf>,
  ids: Map<JsonValue | undefined, string>,
): ImportRecord {
  if (!Array.isArray(labels) || !labels.every((label) => typeof label === "string")) {
    throw new BadRecord("a node's labels must be a list of texts");
  }
  const reserved = labels.find((label) => RESERVED_LABELS.has(label));
  if (reserved) {
    throw new BadRecord(
      `the label ${reserved} belongs to the memory layer, which a native export carries`,
    );
  }
  if (ids.has(number)) throw new BadRecord(`two nodes have the id ${number}`);
  const id = digest("graph node", number, labels, properties);
  ids.set(number, id);
  return { kind: "graph", record: { kind: "node", id, version: 0, labels, properties } };
}

function edgeOf(
  edge: ReturnType<typeof recordOf>,
  ids: Map<JsonValue | undefined, string>,
): ImportRecord {
  const { label, properties } = edge;
  const [from, to] = [ids.get(numberOf(edge.from_node)), ids.get(numberOf(edge.to_node))];
  if (typeof label !== "string" || !from || !to)
    throw new BadRecord("an edge needs a label, and two nodes of the file");
  const id = digest("graph edge", edge.id, label, from, to, properties);
  return { kind: "graph", record: { kind: "edge", id, version: 0, label, from, to, properties } };
}

/** As `TaggedProperties` has it. */
function tagged(value: JsonValue | ExactNumber): JsonValue {
  if (value instanceof ExactNumber) return { [value.isInteger ? "$int" : "$float"]: value.digits };
  if (Array.isArray(value)) return value.map(tagged);
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, tagged(item)] as const);
  const map = Object.fromEntries(entries);
  return entries.length === 1 && TAGS.some((tag) => tag in map) ? { $map: map } : map;
}
