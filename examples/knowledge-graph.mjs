// A small knowledge graph: people, what they own, and what depends on what.

import { Graph } from "locidb";

const graph = Graph.open(process.argv[2] ?? ":memory:");
graph.createIndex("Person", "name");

const { ada, ledger } = graph.transaction(() => {
  const ada = graph.addNode(["Person"], { name: "Ada" });
  const lin = graph.addNode(["Person"], { name: "Lin" });
  const atlas = graph.addNode(["Project"], { name: "Atlas" });
  const ledger = graph.addNode(["Project", "Library"], { name: "Ledger" });
  graph.addEdge(ada, "OWNS", atlas, { since: 2020 });
  graph.addEdge(lin, "OWNS", ledger, { since: 2023 });
  graph.addEdge(atlas, "DEPENDS_ON", ledger);
  return { ada, ledger };
});

const names = (nodes) => nodes.map((node) => node.properties.name).join(", ");

const lin = graph.nodes().label("Person").where({ name: "Lin" }).first();
console.log("Lin owns:", names(graph.neighbors(lin, { edgeLabel: "OWNS" })));

const affected = graph.bfs(ledger, 2, { direction: "in" }).map((visit) => visit.node);
console.log("A change to Ledger concerns:", names(affected));
console.log("From Ada to Lin:", names(graph.shortestPath(ada, lin, { direction: "both" })));

graph.close();
