// The native export, ours and the Python package's.

import { LociError } from "../../errors.js";
import type { JsonObject } from "../../store/records.js";
import { parseError } from "../file-errors.js";
import { type JsonItem, jsonValues, objectOf, textOf, topLevelKeys } from "../input/json.js";
import { Shelf, type Slot } from "../input/shelf.js";
import type { TextSource } from "../input/text.js";
import type { Workspace } from "../input/workspace.js";
import { NATIVE_SECTIONS, NATIVE_VERSION, type NativeSection } from "../native-layout.js";
import { CopyRecords } from "./copy.js";
import { converted, type Reader } from "./reader.js";

/** The Python package names no model, but all-MiniLM-L6-v2 is its default. */
const PYTHON_DIMENSIONS = 384;
const HEADER_KEYS = ["locidb_export", "embedding_model", "embedding_dimensions"];

/** Whatever is referred to is written before what refers to it. */
const STAGES: Record<NativeSection, number> = {
  tombstones: 0,
  nodes: 1,
  deleted_nodes: 1,
  persona: 2,
  traces: 2,
  graph_nodes: 3,
  edges: 4,
  deleted_edges: 4,
  graph_edges: 5,
};

/**
 * Memories are exported by importance and must be restored in their order of writing, so the
 * records wait in a temporary file while only their places are sorted.
 */
export async function nativeReader(
  source: TextSource,
  options: { now: number; scope?: string; workspace: Workspace },
): Promise<Reader> {
  const shelf = new Shelf<JsonItem>(options.workspace);
  const slots: (Slot & { stage: number; order: number })[] = [];
  const header: JsonObject = {};
  const paths = [
    ...HEADER_KEYS.map((key) => `$.${key}`),
    ...NATIVE_SECTIONS.map((key) => `$.${key}.*`),
  ];
  for await (const item of jsonValues(source, paths)) {
    const section = item.section ?? "";
    if (HEADER_KEYS.includes(section)) header[section] = item.value;
    else
      slots.push({
        ...shelf.put(item),
        stage: STAGES[section as NativeSection],
        order: orderOf(item),
      });
  }
  await checkSections(
    source,
    slots.some(({ stage }) => stage === STAGES.nodes),
  );
  if (Number(header.locidb_export) > NATIVE_VERSION) {
    throw new LociError(
      "UNSUPPORTED_VERSION",
      `${source.label} was exported by a newer LociDB. Upgrade to import it.`,
    );
  }
  slots.sort((a, b) => a.stage - b.stage || a.order - b.order);

  const dimensions = header.locidb_export
    ? Number(header.embedding_dimensions) || null
    : PYTHON_DIMENSIONS;
  return {
    copy: { model: textOf(header.embedding_model) ?? null, dimensions },
    async *records() {
      const copy = new CopyRecords(options);
      for (const slot of slots) {
        const { section, value, line } = shelf.get(slot);
        const place = `line ${line}`;
        yield* converted(place, () => copy.convert(section as NativeSection, value, place));
      }
    },
  };
}

/** Python's memories carry no order, so they go by their times. The sort is stable for the rest. */
function orderOf({ section, value }: JsonItem): number {
  const { order, timestamp } = objectOf(value);
  if (typeof order === "number") return order;
  if (section !== "nodes" || typeof timestamp !== "string") return 0;
  const microseconds = Number(/\.\d{3}(\d{3})/.exec(timestamp)?.[1] ?? 0);
  const zoned = /T.*[Z+-]/.test(timestamp) ? timestamp : `${timestamp}Z`;
  return Date.parse(zoned) * 1000 + microseconds || 0;
}

/** A document without memories must prove that it is an export, since it may replace everything. */
async function checkSections(source: TextSource, hasMemories: boolean): Promise<void> {
  if (hasMemories) return;
  const keys = new Map<string, boolean>();
  for await (const { key, isArray } of topLevelKeys(source)) keys.set(key, isArray);
  if (keys.has("locidb_version") && keys.get("nodes")) return;
  throw parseError(
    source.label,
    'this is not a LociDB export, which has "locidb_version" and a list of "nodes".',
  );
}
