// Chooses the part of the graph to draw. The page's URL holds the whole request, so a drawing can be
// reloaded, and made again after another process writes.

import type { Graph } from "../../index.js";
import { arrayOf, numberIn, optional } from "../../options.js";
import type { Reads, Scene, SceneEdge } from "../protocol.js";
import { requireDatabase, requireGraph, type Subject } from "../subject.js";
import { nodeCard } from "./cards.js";
import { AUTOMATIC_LINK, edgesOf, nodes, otherEnd, requireNode } from "./graph.js";
import { type Handlers, textOf } from "./handler.js";

/** How many neighbours one opening of a node adds, and how many memories a tag starts with. */
const STEP = 20;
const MAX_NODES = 300;
const MAX_EDGES = 1200;

const checkId = numberIn(0, 2 ** 32);

/** See `Reads.scene`. */
export const scene: Handlers<Reads>["scene"] = async (subject, input) => {
  const [start, tag] = [textOf(input, "start"), textOf(input, "tag")];
  const [from, to] = [optional(input.from, "from", checkId), optional(input.to, "to", checkId)];
  const open = optional(input.open, "open", arrayOf(checkId))?.slice(0, MAX_NODES) ?? [];
  const tagged = tag === undefined ? [] : await latestMemories(subject, [tag]);
  const sample = start === undefined && tag === undefined ? await sampleOf(subject) : [];

  const graph = requireGraph(subject);
  const first = start === undefined ? [] : [requireNode(graph, start).id];
  const path = from === undefined || to === undefined ? null : pathBetween(graph, from, to);
  const ends = [from ?? [], to ?? []].flat();
  const shown = new Set([...first, ...tagged, ...sample, ...ends, ...(path ?? [])]);
  const hidden = openNodes(graph, [...first, ...open], shown);

  const present = [...shown].slice(0, MAX_NODES).flatMap((id) => graph.getNode(id) ?? []);
  const edges = drawnEdges(graph, present, new Set(path));
  return {
    nodes: present.map((node) => nodeCard(graph, node)),
    edges: edges.slice(0, MAX_EDGES),
    start: first[0] ?? null,
    tagged,
    hidden,
    path: path?.slice(0, MAX_NODES) ?? null,
    full: shown.size >= MAX_NODES || edges.length > MAX_EDGES,
  };
};

async function latestMemories(subject: Subject, entities: string[]): Promise<number[]> {
  const { memories } = await requireDatabase(subject).list({ entities, limit: STEP });
  return memories.flatMap((memory) => requireGraph(subject).getNode(memory.id)?.id ?? []);
}

async function sampleOf(subject: Subject): Promise<number[]> {
  const memories = subject.db ? await latestMemories(subject, []) : [];
  const others = nodes(subject, {}).items.map((card) => card.id);
  const room = Math.max(STEP - others.length, STEP / 2);
  return [...memories.slice(0, room), ...others].slice(0, STEP);
}

function pathBetween(graph: Graph, from: number, to: number): number[] {
  if (!graph.getNode(from)) return [];
  return graph.shortestPath(from, to, { direction: "both" })?.map((node) => node.id) ?? [];
}

/** Adds neighbours to `shown`, and counts those of each opened node that are still left out. */
function openNodes(graph: Graph, open: number[], shown: Set<number>): Scene["hidden"] {
  const neighbours = new Map<number, number[]>();
  for (const id of open) {
    shown.add(id);
    if (!neighbours.has(id) && graph.getNode(id)) {
      neighbours.set(id, [...new Set(edgesOf(graph, id).map((edge) => otherEnd(edge, id)))]);
    }
    const room = Math.max(Math.min(STEP, MAX_NODES - shown.size), 0);
    const unseen = neighbours.get(id)?.filter((other) => !shown.has(other)) ?? [];
    for (const other of unseen.slice(0, room)) shown.add(other);
  }
  const counts = [...neighbours].map(([id, all]) => [
    id,
    all.filter((it) => !shown.has(it)).length,
  ]);
  return Object.fromEntries(counts);
}

/** The edges among some nodes, with those last that are missed least if there are too many. */
function drawnEdges(graph: Graph, among: { id: number }[], path: Set<number>): SceneEdge[] {
  const merged = new Map<string, SceneEdge>();
  for (const { from, to, label } of graph.edgesBetween(among)) {
    const key = `${from} ${to} ${label}`;
    const count = (merged.get(key)?.count ?? 0) + 1;
    merged.set(key, { from, to, label, count, automatic: label === AUTOMATIC_LINK });
  }
  const rank = ({ from, to, automatic }: SceneEdge): number =>
    path.has(from) && path.has(to) ? 0 : automatic ? 2 : 1;
  return [...merged.values()].sort((a, b) => rank(a) - rank(b));
}
