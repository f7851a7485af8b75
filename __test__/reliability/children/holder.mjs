// Holds the writer's lock, with a change that it never commits, until it is killed.

import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { Graph } from "locidb";

const graph = Graph.open(isMainThread ? process.argv[2] : workerData);
graph.begin();
graph.addNode(["Uncommitted"], {});
if (isMainThread) console.log("holding");
else parentPort.postMessage("holding");
setInterval(() => graph.nodeCount(), 1000);
