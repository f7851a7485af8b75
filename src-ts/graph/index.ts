// The graph's part of the public API.

export {
  type ActorOptions,
  appendEvent,
  ensureActor,
  listEvents,
  type NewEvent,
} from "./conventions/events.js";
export type { ClaimOptions, DerivationOptions, Evidence } from "./conventions/provenance.js";
export type { SourceDescription, SourceInput } from "./conventions/source.js";
export { formatExactJson, parseExactJson } from "./exact-json.js";
export { Float } from "./float.js";
export { Graph } from "./graph.js";
export type { GraphQuery } from "./query.js";
export {
  checkProvenance,
  type ProvenanceProblem,
  type ProvenanceReport,
  type ProvenanceRule,
} from "./reports/checklist.js";
export { type Differences, type DiffReport, diffGraphs } from "./reports/diff.js";
export type { IdentityOptions, IdentityRules } from "./reports/identity.js";
export {
  type GraphSignature,
  graphExport,
  graphManifest,
  signGraph,
  type VerifyReport,
  verifyGraph,
} from "./reports/manifest.js";
export {
  type MergeConflict,
  type MergeOutcome,
  type MergeWarning,
  previewMerge,
  type ReviewedMergeOptions,
} from "./reports/merge.js";
export { mermaid } from "./reports/mermaid.js";
export { type GraphStats, graphStats } from "./reports/stats.js";
export { type TraceReport, traceGraph } from "./reports/trace.js";
export type {
  Degree,
  EdgeRef,
  EdgeStrategy,
  FlatEdge,
  FlatNode,
  GraphEdge,
  GraphInfo,
  GraphNode,
  GraphOptions,
  GraphProperties,
  GraphValue,
  MergeOptions,
  MergeResult,
  NewEdge,
  NewNode,
  NodeConflictPolicy,
  NodeRef,
  PropertyIndex,
  Visit,
  WalkOptions,
} from "./types.js";
