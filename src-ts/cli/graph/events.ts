// `events append` and `events list`.

import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { LociError } from "../../errors.js";
import type { NewEvent } from "../../graph/conventions/events.js";
import { Encoder, isPlainObject } from "../../graph/encoder.js";
import { parseExactJson } from "../../graph/exact-json.js";
import { displayPath, readGraph, readJson } from "../../graph/files/input.js";
import { writeGraph } from "../../graph/files/output.js";
import { Graph } from "../../graph/graph.js";
import { namesLielFile } from "../../graph/open.js";
import { firstText } from "../../graph/reports/titles.js";
import type { GraphNode, GraphProperties } from "../../graph/types.js";
import { EXIT } from "../failure.js";
import { printReport, type ReportOptions } from "./output.js";

interface AppendFlags extends ReportOptions, Omit<NewEvent, "payload" | "sourceKeys"> {
  payloadJson?: string;
  sourceKey?: string[];
}

const COLUMNS = ["event_id", "timestamp", "author", "operation", "target"];

/** `loci events append`. */
export function append(file: string, flags: AppendFlags): void {
  let node: GraphNode;
  try {
    node = appendTo(file, toEvent(flags));
  } catch (error) {
    // As in liel, a bad payload or a used id is a failure and not wrong usage.
    process.exitCode = EXIT.failure;
    throw error;
  }
  printReport(flags, { event_node_id: node.id, event: node.properties }, () => [
    `Appended ${node.properties.event_id} to ${displayPath(file)}`,
  ]);
}

/** `loci events list`. */
export function list(file: string, options: ReportOptions): void {
  const events = readGraph(file, (graph) => graph.withExactFloats().listEvents());
  const line = (event: GraphProperties): string =>
    COLUMNS.map((name) => firstText(event, name) ?? "").join(" ");
  printReport(options, { events }, () => (events.length > 0 ? events.map(line) : ["No events."]));
}

function appendTo(file: string, event: NewEvent): GraphNode {
  const add = (graph: Graph): GraphNode =>
    graph.transaction(() => graph.withExactFloats().getNode(graph.appendEvent(event)) as GraphNode);
  if (namesLielFile(file) && !existsSync(file)) return writeGraph({ output: file }, [], add);
  mkdirSync(dirname(file), { recursive: true });
  const graph = Graph.open(file);
  try {
    return add(graph);
  } finally {
    graph.close();
  }
}

function toEvent(flags: AppendFlags): NewEvent {
  const { author, operation, target, eventId, parentEventId, timestamp } = flags;
  const { actorName, actorKind, legacyAgentKey, causedBy, sourceKey: sourceKeys } = flags;
  const payload = readPayload(flags.payloadJson ?? "{}");
  const event = { author, operation, target, payload, eventId, parentEventId, timestamp };
  return { ...event, actorName, actorKind, legacyAgentKey, causedBy, sourceKeys };
}

function readPayload(flag: string): GraphProperties {
  const payload = flag.startsWith("@") ? readJson(flag.slice(1)) : parseExactJson(flag);
  if (!isPlainObject(payload)) throw new LociError("PARSE", "--payload-json must be an object.");
  // Refused here if too deep, before a missing file is made.
  new Encoder().properties({ payload });
  return payload as GraphProperties;
}
