// A log of who did what, kept as `Actor` and `Event` nodes.

import { checkOptions, describe, invalid, mustBe, optional } from "../../options.js";
import { checkTexts } from "../arguments.js";
import type { GraphEditor } from "../editor.js";
import { checkText, isPlainObject } from "../encoder.js";
import { connectionOf, type GraphReader } from "../reader.js";
import { byCodePoint } from "../text-order.js";
import type { GraphProperties } from "../types.js";
import { combine, findNode, now } from "./shared.js";

/** How `ensureActor` describes an actor that it has to make. */
export interface ActorOptions {
  name?: string;
  /** `"ai_agent"` by default. */
  actorKind?: string;
  /** Also adds the label `Agent`. */
  legacyAgentKey?: string;
  /** The present by default. */
  createdAt?: string;
  properties?: GraphProperties;
}

/** What `appendEvent` records. */
export interface NewEvent {
  /** The key of the actor, who is made if missing. */
  author: string;
  operation: string;
  target: string;
  payload?: GraphProperties;
  /** The next of `event:000001`, `event:000002`… by default. One in use is `INVALID_ARGUMENT`. */
  eventId?: string;
  parentEventId?: string;
  /** The present by default, as `2031-04-01T09:30:00Z`. */
  timestamp?: string;
  actorName?: string;
  actorKind?: string;
  legacyAgentKey?: string;
  /** The key of an `Event` to link with `CAUSED_BY`. An unknown one is skipped. */
  causedBy?: string;
  /** The keys of `Source` nodes to link with `CITES`. Unknown ones are skipped. */
  sourceKeys?: readonly string[];
}

const ACTOR_OPTIONS = ["name", "actorKind", "legacyAgentKey", "createdAt", "properties"] as const;
const EVENT_FIELDS = [
  "author",
  "operation",
  "target",
  "payload",
  "eventId",
  "parentEventId",
  "timestamp",
  "actorName",
  "actorKind",
  "legacyAgentKey",
  "causedBy",
  "sourceKeys",
] as const;

/** The id of the first `Actor` with this key, which is made if there is none. */
export function ensureActor(graph: GraphEditor, key: string, options?: ActorOptions): number {
  const given = checkOptions(options, ACTOR_OPTIONS, "ensureActor");
  const legacyKey = optional(given.legacyAgentKey, "legacyAgentKey", checkText);
  const properties = combine(given.properties, {
    key: checkText(key, "key"),
    name: optional(given.name, "name", checkText),
    actor_kind: optional(given.actorKind, "actorKind", checkText) ?? "ai_agent",
    legacy_agent_key: legacyKey,
    created_at: optional(given.createdAt, "createdAt", checkText) ?? now(),
  });
  const labels = legacyKey === undefined ? ["Actor"] : ["Actor", "Agent"];
  return connectionOf(graph).atomically(
    () => findNode(graph, "Actor", { key }) ?? graph.addNode(labels, properties).id,
  );
}

/** Adds an `Event` linked to its author, its cause and its sources, and returns its node's id. */
export function appendEvent(graph: GraphEditor, event: NewEvent): number {
  const given = checkOptions(event, EVENT_FIELDS, "appendEvent");
  const text = (name: keyof NewEvent): string | undefined => optional(given[name], name, checkText);
  const payload = given.payload ?? {};
  if (!isPlainObject(payload)) throw mustBe("payload", "a plain object", payload);
  const timestamp = text("timestamp") ?? now();
  const fields = combine(undefined, {
    parent_event_id: text("parentEventId") ?? null,
    timestamp,
    author: checkText(given.author, "author"),
    operation: checkText(given.operation, "operation"),
    target: checkText(given.target, "target"),
    payload: payload as GraphProperties,
  });
  const actor = {
    name: text("actorName"),
    actorKind: text("actorKind"),
    legacyAgentKey: text("legacyAgentKey"),
    createdAt: timestamp,
  };
  const [chosenId, causedBy] = [text("eventId"), text("causedBy")];
  const sourceKeys = optional(given.sourceKeys, "sourceKeys", checkTexts) ?? [];

  return connectionOf(graph).atomically(() => {
    const key = chosenId ?? nextEventId(graph);
    if (findNode(graph, "Event", { key }) !== null) {
      throw invalid(`An event already has the id ${describe(key)}.`);
    }
    const author = ensureActor(graph, event.author, actor);
    const { id } = graph.addNode(["Event"], { ...fields, key, event_id: key });
    const linkTo = (edge: string, label: string, targetKey: string): void => {
      const target = findNode(graph, label, { key: targetKey });
      if (target !== null) graph.addEdge(id, edge, target);
    };
    graph.addEdge(author, "AUTHORED", id);
    if (causedBy !== undefined) linkTo("CAUSED_BY", "Event", causedBy);
    for (const sourceKey of sourceKeys) linkTo("CITES", "Source", sourceKey);
    return id;
  });
}

/** The properties of every `Event`, by `timestamp` and then `event_id`. */
export function listEvents(graph: GraphReader): GraphProperties[] {
  const by = (name: string, left: GraphProperties, right: GraphProperties): number =>
    byCodePoint(String(left[name] ?? ""), String(right[name] ?? ""));
  return allEvents(graph).sort(
    (left, right) => by("timestamp", left, right) || by("event_id", left, right),
  );
}

function allEvents(graph: GraphReader): GraphProperties[] {
  const events = graph.nodes().label("Event").fetch();
  return events.map((event) => event.properties);
}

function nextEventId(graph: GraphReader): string {
  let highest = 0n;
  for (const id of allEvents(graph).flatMap((event) => [event.key, event.event_id])) {
    const digits = typeof id === "string" ? /^event:(\d+)$/.exec(id)?.[1] : undefined;
    if (digits !== undefined && BigInt(digits) > highest) highest = BigInt(digits);
  }
  return `event:${String(highest + 1n).padStart(6, "0")}`;
}
