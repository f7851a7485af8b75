// A coding agent's memory: files, decisions and bugs.

import type { GraphEditor } from "../editor.js";
import { checkText } from "../encoder.js";
import { connectionOf, type GraphReader } from "../reader.js";
import type { GraphProperties } from "../types.js";
import { combine, findNode } from "./shared.js";

/** See `Graph.findFileNodeId`. */
export function findFileNodeId(graph: GraphReader, path: string): number | null {
  return findNode(graph, "File", { path: checkText(path, "path") });
}

/** See `Graph.recordFile`. */
export function recordFile(graph: GraphEditor, path: string, extra?: GraphProperties): number {
  const properties = combine(extra, { path });
  return connectionOf(graph).atomically(
    () => findFileNodeId(graph, path) ?? graph.addNode(["File"], properties).id,
  );
}

/** See `Graph.recordDecision`. */
export function recordDecision(graph: GraphEditor, title: string, extra?: GraphProperties): number {
  return graph.addNode(["Decision"], combine(extra, { title: checkText(title, "title") })).id;
}

/** See `Graph.recordBug`. */
export function recordBug(graph: GraphEditor, title: string, extra?: GraphProperties): number {
  const fields = { title: checkText(title, "title"), task_kind: "bug" };
  return graph.addNode(["Task"], combine(extra, fields)).id;
}
