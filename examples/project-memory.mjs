// A coding agent's memory of a project: what it learned, from where, and what it decided.

import { LociDB } from "locidb";

const db = await LociDB.open(process.argv[2] ?? ":memory:");
const { graph } = db;

const finding = await db.memorize("Uploads time out when the worker pool is full", {
  source: "logs/incident-12.txt",
});

const file = graph.transaction(() => {
  const bug = graph.recordBug("Uploads time out");
  const decision = graph.recordDecision("Queue uploads", { reason: "bounded memory" });
  const file = graph.recordFile("src/upload.ts");
  graph.link(finding, "SUPPORTS", decision);
  graph.link(decision, "FIXES", bug);
  graph.link(decision, "IMPLEMENTED_IN", file);
  graph.appendEvent({ author: "agent", operation: "decide", target: "src/upload.ts" });
  return file;
});

// Later, about to edit the file: why is it the way it is?
for (const decision of graph.neighbors(file, { edgeLabel: "IMPLEMENTED_IN", direction: "in" })) {
  console.log(decision.properties.title);
  for (const { node, edge, depth } of graph.evidence(decision)) {
    const { content, path } = node.properties;
    console.log(`${"  ".repeat(depth)}${edge.label}: ${content ?? path}`);
  }
}

const [hit] = await db.recall("why do file transfers hang?");
console.log("Recalled from", graph.evidence(hit.memory)[0].node.properties.path);

await db.close();
