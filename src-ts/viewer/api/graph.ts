// Lists of nodes and edges, a page at a time.

import {
  type Graph,
  type GraphEdge,
  type GraphNode,
  type GraphValue,
  LociError,
} from "../../index.js";
import { toJson } from "../../mcp/json.js";
import { checkString } from "../../options.js";
import type { Connection, GraphCard, Paged, Reads } from "../protocol.js";
import { requireDatabase, requireGraph, type Subject } from "../subject.js";
import { clip, memoryNodeCard, nodeCard } from "./cards.js";
import { type Handlers, type Input, offsetOf, PAGE_SIZE, pageOf, textOf } from "./handler.js";
import { recall } from "./search.js";

type Read = Handlers<Reads>;

/** The labels of the nodes that have views of their own, in a file with a memory layer. */
const MEMORY_LABELS = ["Memory", "Persona", "Trace"];

/** The link that a shared tag makes. There are many, and they say the least. */
export const AUTOMATIC_LINK = "related_to";

const LABELS_SHOWN = 100;
const LINKS_SHOWN = 10;
const SOURCE_DEPTH = 3;
const SUGGESTIONS = 5;
const PROPERTY_TEXT = 20_000;

/** The node with this id, or that of the memory with this id. */
export function requireNode(graph: Graph, id: unknown): GraphNode {
  const text = checkString(id, "id");
  const isMemory = /^[0-9a-f]{32}$/.test(text);
  const node = isMemory || /^\d{1,10}$/.test(text) ? graph.getNode(isMemory ? text : +text) : null;
  if (node) return node;
  throw new LociError("NODE_NOT_FOUND", "There is no such node. It may have been deleted.");
}

/** A node's edges, the newest first each way, with the automatic links last. */
export function edgesOf(graph: Graph, id: number): GraphEdge[] {
  const edges = [...graph.outEdges(id), ...graph.inEdges(id).filter((edge) => edge.from !== id)];
  const rank = (edge: GraphEdge): number => Number(edge.label === AUTOMATIC_LINK);
  return edges.sort((a, b) => rank(a) - rank(b));
}

/** The end of an edge that is not `id`. */
export function otherEnd(edge: GraphEdge, id: number): number {
  return edge.from === id ? edge.to : edge.from;
}

function memoryNodeCount(subject: Subject): number {
  if (!subject.db) return 0;
  const nodes = requireGraph(subject).nodes();
  return MEMORY_LABELS.reduce((sum, label) => sum + nodes.label(label).count(), 0);
}

/** How many nodes are not the memory layer's. */
export function otherNodeCount(subject: Subject): number {
  return Math.max(requireGraph(subject).nodeCount() - memoryNodeCount(subject), 0);
}

function otherLabels(subject: Subject): [label: string, count: number][] {
  const all = [...requireGraph(subject).nodeLabels()];
  return subject.db ? all.filter(([label]) => !MEMORY_LABELS.includes(label)) : all;
}

/** See `Reads.labels`. */
export const labels: Read["labels"] = (subject) =>
  otherLabels(subject)
    .sort(([, a], [, b]) => b - a)
    .slice(0, LABELS_SHOWN)
    .map(([value, count]) => ({ value, count }));

/** See `Reads.nodes`. Among memories it goes by label, so that it reads none of them. */
export function nodes(subject: Subject, input: Input): Paged<GraphCard> {
  const graph = requireGraph(subject);
  const [label, offset] = [textOf(input, "label"), offsetOf(input)];
  const text = textOf(input, "text")?.trim().toLowerCase() ?? "";
  const byId = /^#\d{1,10}$/.test(text) ? graph.getNode(Number(text.slice(1))) : null;
  if (byId) return pageOf([byId], 0, (node) => nodeCard(graph, node));

  let query = graph.nodes();
  if (label !== undefined) query = query.label(label);
  else if (memoryNodeCount(subject) > 0) {
    const others = otherLabels(subject);
    if (others.length === 0) return { items: [], cursor: null, total: 0 };
    for (const [other] of others) query = query.label(other);
  }
  const total = text === "" ? query.count() : null;
  if (text !== "") query = query.where((node) => contains([node.labels, node.properties], text));
  const rows = query
    .skip(offset)
    .limit(PAGE_SIZE + 1)
    .fetch();
  return {
    items: rows.slice(0, PAGE_SIZE).map((node) => nodeCard(graph, node)),
    cursor: rows.length > PAGE_SIZE ? String(offset + PAGE_SIZE) : null,
    total,
  };
}

function contains(value: GraphValue, text: string): boolean {
  if (typeof value !== "object") return String(value).toLowerCase().includes(text);
  return value !== null && Object.values(value).some((item) => contains(item, text));
}

/** See `Reads.node`. A record may hold 64 MiB, so a very long value comes as the start of its text. */
export const node: Read["node"] = (subject, input) => {
  const graph = requireGraph(subject);
  const found = requireNode(graph, input.id);
  const properties = Object.entries(found.properties).map(([name, value]) => {
    const text = typeof value === "string" ? value : toJson(value);
    return [name, text.length > PROPERTY_TEXT ? clip(text, PROPERTY_TEXT) : value];
  });
  return { card: nodeCard(graph, found), properties: Object.fromEntries(properties) };
};

/** See `Reads.connections`. */
export const connections: Read["connections"] = (subject, input) => {
  const { graph } = subject;
  if (!graph) return linksOnServer(subject, input);
  const { id } = requireNode(graph, input.id);
  const connection = (edge: GraphEdge): Connection => {
    const other = nodeCard(graph, requireNode(graph, String(otherEnd(edge, id))));
    return { label: edge.label, outgoing: edge.from === id, other };
  };
  return pageOf(edgesOf(graph, id), offsetOf(input), connection, LINKS_SHOWN);
};

async function linksOnServer(subject: Subject, input: Input): Promise<Paged<Connection>> {
  const db = requireDatabase(subject);
  const id = checkString(input.id, "id");
  const page = await db.links(id, { limit: LINKS_SHOWN, cursor: textOf(input, "cursor") });
  const items: Connection[] = [];
  for (const { relationship, sourceId, targetId } of page.links) {
    const outgoing = sourceId === id;
    const other = await db.get(outgoing ? targetId : sourceId);
    if (other) items.push({ label: relationship, outgoing, other: memoryNodeCard(other) });
  }
  return { items, cursor: page.cursor, total: null };
}

/** See `Reads.sources`. */
export const sources: Read["sources"] = ({ graph }, input) => {
  if (!graph) return { items: [], cursor: null, total: 0 };
  return pageOf(
    graph.evidence(requireNode(graph, input.id), { maxDepth: SOURCE_DEPTH }),
    offsetOf(input),
    ({ node, edge, depth }) => {
      const where = node.properties.url ?? node.properties.path;
      const location = typeof where === "string" ? clip(where, PROPERTY_TEXT) : null;
      return { node: nodeCard(graph, node), edgeLabel: edge.label, depth, location };
    },
    LINKS_SHOWN,
  );
};

/** See `Reads.find`. */
export const find: Read["find"] = async (subject, input) => {
  const text = checkString(input.text, "text").trim();
  if (text === "") return [];
  const others = nodes(subject, { text }).items;
  if (memoryNodeCount(subject) === 0) return others;
  const { hits } = await recall(subject, text, { topK: SUGGESTIONS });
  const graph = requireGraph(subject);
  const recalled = hits.flatMap(({ memory }) => graph.getNode(memory.id) ?? []);
  const cards = [...others.slice(0, SUGGESTIONS), ...recalled.map((it) => nodeCard(graph, it))];
  return [...new Map(cards.map((card) => [card.id, card])).values()];
};
