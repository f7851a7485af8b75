// What a parsed statement holds, and the fields that it may name.

import type { MemoryFields } from "../store/records.js";

/** A value that a row can show. */
export type Field = keyof MemoryFields | "embedding" | "similarity" | "compositeScore";

/** Each field under its own name. Names are matched without regard to case or underscores. */
export const FIELDS = {
  id: "id",
  content: "content",
  embedding: "embedding",
  importance: "importance",
  similarity: "similarity",
  composite_score: "compositeScore",
  entity_tags: "entities",
  entities: "entities",
  scope: "scope",
  context_scope: "scope",
  type: "type",
  memory_type: "type",
  timestamp: "timestamp",
  occurred_at: "occurredAt",
  author: "author",
  thread: "thread",
  key: "key",
  metadata: "metadata",
  summary_level: "summaryLevel",
  access_count: "accessCount",
  last_accessed: "lastAccessed",
  deleted_at: "deletedAt",
} as const satisfies Record<string, Field>;

/** The fields that a condition can compare, and what with. */
export const COMPARABLE = {
  importance: "number",
  summaryLevel: "number",
  accessCount: "number",
  timestamp: "time",
  occurredAt: "time",
  id: "text",
  scope: "text",
  type: "text",
  author: "text",
  thread: "text",
  key: "text",
} as const satisfies Partial<Record<keyof MemoryFields, string>>;

export type Operator = "=" | "!=" | "<" | "<=" | ">" | ">=";
export type Literal = string | number | boolean | null;

/** A test of one value. Times are milliseconds. */
export type Comparison =
  { operator: Operator; value: Literal } | { operator: "in"; values: Literal[] };

export type Condition =
  | { kind: "field"; field: keyof typeof COMPARABLE; comparison: Comparison }
  | { kind: "metadata"; field: string; comparison: Comparison }
  | { kind: "entities"; entities: string[] }
  | { kind: "window"; days: number };

export interface RecallStatement {
  kind: "recall";
  /** `name` is the row's key, as the statement spelt it. */
  columns: { name: string; field: Field }[];
  similarTo: { text: string; threshold: number } | null;
  conditions: Condition[];
  asOf: number | null;
  limit: number;
}

export interface MemorizeStatement {
  kind: "memorize";
  /** An item for `memorizeMany`, not yet checked. */
  item: Record<string, unknown>;
  autoScore: boolean;
}

export type Statement = RecallStatement | MemorizeStatement;
