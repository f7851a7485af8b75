import { describe, expect, it } from "vitest";
import type { Graph } from "../../src-ts/graph/graph.js";
import { checkProvenance } from "../../src-ts/graph/reports/checklist.js";
import type { GraphProperties } from "../../src-ts/graph/types.js";
import { codeOf, openGraph } from "../support/graph.js";

const arrows = (graph: Graph): string[] =>
  graph.allEdges().map((e) => `${e.from} ${e.label} ${e.to}`);
const EVENT = { author: "ada", operation: "update", target: "task:7" };
const TIME = "2031-04-01T09:30:00Z";

describe("events", () => {
  it("record their actor, cause and sources", () => {
    const graph = openGraph();
    graph.addNode(["Source"], { key: "s" });
    graph.appendEvent({ ...EVENT, timestamp: TIME, actorName: "Ada", legacyAgentKey: "old" });
    graph.appendEvent({ ...EVENT, causedBy: "event:000001", sourceKeys: ["unknown", "s"] });
    expect(graph.getNode(2)).toEqual({
      id: 2,
      labels: ["Actor", "Agent"],
      properties: {
        key: "ada",
        name: "Ada",
        actor_kind: "ai_agent",
        legacy_agent_key: "old",
        created_at: TIME,
      },
    });
    expect(graph.getNode(3)?.properties).toEqual({
      ...EVENT,
      key: "event:000001",
      event_id: "event:000001",
      parent_event_id: null,
      timestamp: TIME,
      payload: {},
    });
    expect(graph.getNode(4)?.properties.timestamp).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/);
    expect(arrows(graph)).toEqual(["2 AUTHORED 3", "2 AUTHORED 4", "4 CAUSED_BY 3", "4 CITES 1"]);
    expect(graph.ensureActor("ada", { name: "Other" })).toBe(2);
  });

  it("are numbered after the highest, and listed by time and then by code point", () => {
    const graph = openGraph();
    for (const eventId of ["🌱", "event:41", "～"])
      graph.appendEvent({ ...EVENT, eventId, timestamp: "b" });
    graph.appendEvent({ ...EVENT, timestamp: "a" });
    const listed = graph.listEvents().map((event) => event.event_id);
    expect(listed).toEqual(["event:000042", "event:41", "～", "🌱"]);
  });

  it("leave nothing behind when refused, even in a transaction", () => {
    const graph = openGraph();
    graph.appendEvent({ ...EVENT, eventId: "e" });
    graph.transaction(() => {
      for (const fault of [
        { eventId: "e" },
        { payload: { n: 2n ** 64n } },
        { target: 7 as unknown as string },
      ]) {
        const append = (): number => graph.appendEvent({ ...EVENT, author: "new", ...fault });
        expect(codeOf(append)).toBe("INVALID_ARGUMENT");
      }
    });
    expect(graph.nodeCount()).toBe(2);
  });
});

it("keeps a coding agent's files, decisions and bugs", () => {
  const graph = openGraph();
  expect(graph.findFileNodeId("a.rs")).toBeNull();
  const file = graph.recordFile("a.rs", { lines: 1 });
  expect([graph.recordFile("a.rs", { lines: 2 }), graph.findFileNodeId("a.rs")]).toEqual([1, 1]);
  expect(
    graph.link(graph.recordDecision("Use WAL"), "FIXES", graph.recordBug("Torn", { file })),
  ).toBe(1);
  expect(graph.allNodesAsRecords()).toEqual([
    { id: 1, labels: ["File"], path: "a.rs", lines: 1 },
    { id: 2, labels: ["Decision"], title: "Use WAL" },
    { id: 3, labels: ["Task"], title: "Torn", task_kind: "bug", file: 1 },
  ]);
});

describe("provenance", () => {
  it("records a source once, by its location", () => {
    const graph = openGraph();
    const issue = { system: "tracker", externalId: 7, retrievedAt: "2031-04-01T11:30:00+02:00" };
    const sources = ["https://example.com/a", "C:\\notes.md", "main.rs:12", issue];
    expect([...sources, ...sources].map((s) => graph.recordSource(s))).toEqual([
      1, 2, 3, 4, 1, 2, 3, 4,
    ]);
    expect(graph.allNodes().map((node) => node.properties)).toMatchObject([
      { url: "https://example.com/a", source_type: "url" },
      { path: "C:\\notes.md", source_type: "file" },
      { path: "main.rs:12" },
      { system: "tracker", external_id: 7, retrieved_at: TIME },
    ]);
    for (const bad of [" ", {}, { system: "tracker" }, { path: "a", retrievedAt: "yesterday" }]) {
      expect(codeOf(() => graph.recordSource(bad))).toBe("INVALID_ARGUMENT");
    }
  });

  it("walks from a claim to its evidence, through other claims and round a cycle", () => {
    const graph = openGraph();
    const [log, memo] = [graph.recordSource("ci.log"), graph.recordSource("memo.md")];
    const slow = graph.recordClaim("CI is slow", {
      sources: [log],
      createdBy: graph.ensureActor("ada"),
    });
    const costly = graph.recordClaim("CI is costly", {
      supportedBy: [slow],
      contradictedBy: [memo],
    });
    graph.recordDerivation(costly, slow, { method: "llm_extract", confidence: 0.7 });
    graph.addEdge(costly, "SUPPORTS", slow);
    graph.recordClaim("Unrelated", { sources: [log] });
    const found = graph
      .evidence(costly)
      .map(({ node, edge, depth }) => [node.id, edge.label, depth]);
    expect(found).toEqual([
      [slow, "DERIVED_FROM", 1],
      [memo, "CONTRADICTS", 1],
      [log, "DERIVED_FROM", 2],
    ]);
    expect(graph.evidence(costly, { maxDepth: 1 })).toHaveLength(2);
    expect(checkProvenance(graph)).toEqual({ ok: true, checked: 6, problems: [] });
  });

  it("adds no claim whose evidence is missing, even in a transaction", () => {
    const graph = openGraph();
    graph.transaction(() => {
      expect(codeOf(() => graph.recordClaim("x", { sources: [9] }))).toBe("NODE_NOT_FOUND");
    });
    expect(graph.nodeCount()).toBe(0);
  });

  it.each<[string, GraphProperties, string[]]>([
    ["Source", { retrieved_at: TIME, url: "" }, ["location"]],
    ["Source", { path: "a" }, ["time"]],
    ["ToolResult", { observed_at: TIME }, []],
    ["Claim", {}, ["derivation", "support", "time"]],
    ["Claim", { method: "manual", observed_at: TIME }, ["support"]],
    ["Decision", { observed_at: TIME }, ["support"]],
    ["Note", { method: "parser", observed_at: TIME }, ["derivation"]],
    ["Endpoint", { method: "GET" }, []],
    ["Task", { external_id: 0 }, ["external_id"]],
    ["Task", { system: "tracker", external_id: 0 }, []],
  ])("judges a lone %s with %j", (label, properties, rules) => {
    const graph = openGraph();
    graph.addNode([label], properties);
    expect(checkProvenance(graph).problems.map((problem) => problem.rule)).toEqual(rules);
  });
});
