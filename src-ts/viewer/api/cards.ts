// Records cut down to what a list shows, so that a page of them is small whatever they hold.

import type { Graph, GraphNode, Memory } from "../../index.js";
import type { GraphCard, MemoryCard, MemoryRecord, NodeCard } from "../protocol.js";

const CARD_TEXT = 600;
const CARD_TAGS = 12;
const TITLE_TEXT = 160;

/** The properties that may name a node, the likeliest first. */
const NAMING = ["title", "name", "content", "text", "summary", "path", "url", "key", "event_id"];

/** The text, or its start and an ellipsis. */
export function clip(text: string, length = CARD_TEXT): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** A whole memory. */
export function memoryRecord(memory: Memory): MemoryRecord {
  return {
    ...memory,
    timestamp: memory.timestamp.toISOString(),
    occurredAt: memory.occurredAt.toISOString(),
    lastAccessed: memory.lastAccessed?.toISOString() ?? null,
    deletedAt: memory.deletedAt?.toISOString() ?? null,
  };
}

/** A memory for a list. */
export function memoryCard(memory: Memory): MemoryCard {
  const { metadata: _, content, entities, ...rest } = memoryRecord(memory);
  return { ...rest, content: clip(content), entities: entities.slice(0, CARD_TAGS) };
}

/** A memory as a node, where there is no graph to ask. */
export function memoryNodeCard({ id, content, deletedAt }: Memory): NodeCard {
  const title = clip(content, TITLE_TEXT);
  return { id: null, memoryId: id, labels: ["Memory"], title, forgotten: deletedAt !== null };
}

/** A node for a list or a drawing. */
export function nodeCard(graph: Graph, node: GraphNode): GraphCard {
  const { id, labels, properties } = node;
  const memoryId = labels.includes("Memory") ? graph.memoryId(node) : null;
  const name = [...NAMING.map((key) => properties[key]), ...Object.values(properties)].find(
    (value): value is string => typeof value === "string" && value.trim() !== "",
  );
  return {
    id,
    memoryId,
    labels: [...new Set(labels)].slice(0, CARD_TAGS),
    title: clip(name ?? `${labels[0] ?? "Node"} #${id}`, TITLE_TEXT),
    forgotten: memoryId !== null && "deleted_at" in properties,
  };
}
