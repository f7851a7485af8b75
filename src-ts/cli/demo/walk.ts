// From one remark to a suggestion, by two walks through a small graph.

import type { Graph } from "../../graph/graph.js";
import { byCodePoint } from "../../graph/text-order.js";

const REMARK = "I like coffee, and I am in Lisbon this week.";

/** What the walks found. */
export interface Walk {
  remark: string;
  /** Every edge, as `Ada -[LIKES]-> coffee`. */
  edges: string[];
  /** What the user's liking suggests, and what the place does. */
  routes: { from: string; topics: string[] }[];
  overlap: string[];
  /** A topic that is reached both ways comes first, and the rest follow by name. */
  ranked: string[];
  /** What the graph knows, as sentences for a prompt. */
  context: string[];
}

/** Stores the remark in a graph, and walks from the user to what is worth suggesting. */
export function walkGraph(graph: Graph): Walk {
  const user = graph.transaction(() => build(graph));
  const nameOf = (id: number): string => String(graph.getNode(id)?.properties.name);
  const step = (id: number, edgeLabel: string): number[] =>
    graph.neighbors(id, { edgeLabel }).map((node) => node.id);

  const [liked, places] = [step(user, "LIKES"), step(user, "IN")];
  const routes = [...liked, ...places].map((id) => ({
    from: nameOf(id),
    topics: step(id, "SUGGESTS").map(nameOf).sort(byCodePoint),
  }));
  const reached = [...new Set(routes.flatMap(({ topics }) => topics))].sort(byCodePoint);
  const overlap = reached.filter((topic) => routes.every(({ topics }) => topics.includes(topic)));
  const edges = graph.edges().label("LIKES").label("IN").label("SUGGESTS").fetch();
  return {
    remark: REMARK,
    edges: edges.map(({ from, label, to }) => `${nameOf(from)} -[${label}]-> ${nameOf(to)}`),
    routes,
    overlap,
    ranked: [...new Set([...overlap, ...reached])],
    context: [
      ...liked.map((id) => `${nameOf(user)} likes ${nameOf(id)}.`),
      ...places.map((id) => `${nameOf(user)} is in ${nameOf(id)}.`),
    ],
  };
}

function build(graph: Graph): number {
  const add = (label: string, name: string): number => graph.addNode([label], { name }).id;
  const [user, coffee, place] = [
    add("Actor", "Ada"),
    add("Topic", "coffee"),
    add("Place", "Lisbon"),
  ];
  const pastries = add("Topic", "pastry shops");
  graph.addEdge(user, "LIKES", coffee);
  graph.addEdge(user, "IN", place);
  for (const topic of [add("Topic", "brewing at home"), add("Topic", "local roasters"), pastries]) {
    graph.addEdge(coffee, "SUGGESTS", topic);
  }
  graph.addEdge(place, "SUGGESTS", pastries);
  return user;
}
