// What the page and the server say to each other. Each call is `POST /api/NAME`, with JSON both ways.

import type { CountField, GraphProperties, HealthReport, Memory, Signals } from "../index.js";

/** A memory as JSON carries it: times are ISO text. */
export type MemoryRecord = {
  [Field in keyof Omit<Memory, "embedding">]: Memory[Field] extends Date
    ? string
    : Memory[Field] extends Date | null
      ? string | null
      : Memory[Field];
};

/** A memory in a list: the start of its text, its first tags, and no metadata. */
export type MemoryCard = Omit<MemoryRecord, "metadata">;

/** One page of something. Pass `cursor` back for the next; it is null at the end. */
export interface Paged<Item> {
  items: Item[];
  cursor: string | null;
  /** Over all pages, where that is cheap to know. */
  total: number | null;
}

/** What is being viewed. */
export interface Overview {
  name: string;
  location: string;
  sizeBytes: number;
  readOnly: boolean;
  /** Null for one of liel's files, which has no memory layer. */
  memoryCount: number | null;
  /** The nodes that are not memories, persona or traces. Null on PostgreSQL, which has no graph. */
  nodeCount: number | null;
}

/** Which memories to show. */
export interface MemoryFilter {
  scope?: string;
  entities?: string[];
  type?: string;
  author?: string;
  thread?: string;
  after?: string;
  before?: string;
  asOf?: string;
}

/** A memory that was found, and for a question why it ranked where it did. */
export interface Hit {
  memory: MemoryCard;
  ranking?: { place: number; score: number; similarity: number; signals: Signals };
}

/** A value and how many records have it. */
export interface Tally {
  value: string;
  count: number;
}

/** A node or a memory, as much as it takes to name it and link to it. */
export interface NodeCard {
  /** Null on PostgreSQL. */
  id: number | null;
  memoryId: string | null;
  labels: string[];
  title: string;
  forgotten: boolean;
}

/** A card from a graph, which always has an id. */
export type GraphCard = NodeCard & { id: number };

/** An edge, seen from one of its ends. */
export interface Connection {
  label: string;
  outgoing: boolean;
  other: NodeCard;
}

/** Something that a memory or a node rests on. */
export interface SourceCard {
  node: NodeCard;
  edgeLabel: string;
  depth: number;
  /** Its URL or path. */
  location: string | null;
}

/** An answer that a memory went into. */
export interface TraceCard {
  id: string;
  timestamp: string;
  query: string;
  response: string;
  memoryCount: number;
}

/** Two memories that seem to disagree. */
export interface ConflictCard {
  newer: MemoryCard;
  older: MemoryCard;
  similarity: number;
  reason: string;
}

/** Which part of the graph to draw. With no start, a few of the latest nodes. */
export interface SceneRequest {
  /** A node's id or a memory's. */
  start?: string;
  tag?: string;
  /** Nodes whose neighbours are shown. Each repeat of one shows more. */
  open?: number[];
  from?: number;
  to?: number;
}

/** Edges with the same ends and label, drawn as one. */
export interface SceneEdge {
  from: number;
  to: number;
  label: string;
  count: number;
  /** Whether it is the link that a shared tag makes. */
  automatic: boolean;
}

/** A part of the graph that is small enough to draw. */
export interface Scene {
  nodes: GraphCard[];
  edges: SceneEdge[];
  start: number | null;
  /** The memories that have the tag. */
  tagged: number[];
  /** For each opened node, how many of its neighbours are left out. */
  hidden: Record<number, number>;
  /** Empty where no path joins the two ends, and null where none was asked for. */
  path: number[] | null;
  /** Whether the drawing has reached its limit of nodes or of edges. */
  full: boolean;
}

/** How many memories happened on a day, which is given by its start in UTC. */
export type DayCount = [start: number, count: number];

type Cursor = { cursor?: string };
type Scoped = { scope?: string };
type Nothing = Record<string, never>;

/** The calls that change nothing, as functions of their input. */
export interface Reads {
  revision(input: Nothing): string;
  overview(input: Nothing): Overview;
  memories(
    input: Cursor & { query?: string; filter: MemoryFilter; forgotten?: boolean },
  ): Paged<Hit> & { notice?: string };
  facet(input: { field: CountField; text?: string }): Tally[];
  memory(input: { id: string }): { memory: MemoryRecord; history: MemoryCard[]; versions: number };
  traces(input: Cursor & { id: string }): Paged<TraceCard>;
  days(input: { filter: MemoryFilter; includeDeleted?: boolean }): DayCount[];
  health(input: Scoped): HealthReport;
  conflicts(input: Cursor & Scoped): Paged<ConflictCard> & { examined: number };
  persona(input: Scoped): {
    fields: { key: string; value: string; inherited: boolean }[];
    prompt: string;
    questions: string[];
  };
  labels(input: Nothing): Tally[];
  nodes(input: Cursor & { text?: string; label?: string }): Paged<GraphCard>;
  node(input: { id: string }): { card: GraphCard; properties: GraphProperties };
  /** For a node's id or a memory's. */
  connections(input: Cursor & { id: string }): Paged<Connection>;
  /** For a node's id or a memory's. */
  sources(input: Cursor & { id: string }): Paged<SourceCard>;
  /** Memories and other nodes to start a drawing from. */
  find(input: { text: string }): GraphCard[];
  scene(input: SceneRequest): Scene;
}

/** The calls that `--read-only` turns off. */
export interface Edits {
  /** Gives the correction's id. */
  correct(input: { id: string; content: string }): string;
  forget(input: { id: string; hard?: boolean }): void;
  restore(input: { id: string }): void;
  setPersona(input: Scoped & { key: string; value: string }): void;
  clearPersona(input: Scoped & { key: string }): void;
  /** Keeps one of two conflicting memories and forgets the other, or keeps both. */
  settle(input: { keep: string; other: string; keepBoth?: boolean }): void;
}

/** Every call. */
export type Calls = Reads & Edits;

/** The body of a reply that is not a success. */
export interface Failure {
  code: string;
  message: string;
}
