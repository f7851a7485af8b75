// Loads who appears with whom in Les Misérables, in one transaction. Needs `vega-datasets`.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Graph } from "locidb";

const entry = createRequire(import.meta.url).resolve("vega-datasets");
const { nodes, links } = JSON.parse(
  readFileSync(join(entry, "../../data/miserables.json"), "utf8"),
);

const graph = Graph.open(process.argv[2] ?? ":memory:");
graph.transaction(() => {
  const ids = graph.addNodes(
    nodes.map(({ name, group }) => ({ labels: ["Character"], properties: { name, group } })),
  );
  graph.addEdges(
    links.map(({ source, target, value }) => ({
      from: ids[source],
      label: "APPEARS_WITH",
      to: ids[target],
      properties: { chapters: value },
    })),
  );
  graph.createIndex("Character", "name");
});
console.log(`${graph.nodeCount()} characters, ${graph.edgeCount()} pairs`);

const degrees = Array.from(graph.degreeStats(), ([id, degree]) => [id, degree.out + degree.in]);
for (const [id, degree] of degrees.sort((a, b) => b[1] - a[1]).slice(0, 3)) {
  console.log(`${graph.getNode(id).properties.name} meets ${degree}`);
}

const character = (name) => graph.nodes().label("Character").where({ name }).first();
const path = graph.shortestPath(character("Napoleon"), character("Gavroche"), {
  direction: "both",
});
console.log(path.map((node) => node.properties.name).join(" - "));

graph.close();
