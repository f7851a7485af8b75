export { bundledEmbedder } from "./embed/bundled.js";
export type { Embedder, EmbeddingKind } from "./embed/embedder.js";
export { type OnnxEmbedderOptions, onnxEmbedder } from "./embed/onnx.js";
export {
  type OpenAICompatibleEmbedderOptions,
  openAICompatibleEmbedder,
} from "./embed/openai-compatible.js";
export { LociError, type LociErrorCode } from "./errors.js";
export type {
  ExportFormat,
  ExportOptions,
  ImportFormat,
  ImportInput,
  ImportOptions,
  ImportPreview,
  ImportProgress,
  ImportReport,
} from "./formats/types.js";
export * from "./graph/index.js";
export type {
  CompressOptions,
  ConflictCriteria,
  ConflictOptions,
  ContextOptions,
  CorrectOptions,
  CountOptions,
  Filter,
  GetOptions,
  HealthOptions,
  JobOptions,
  LinkOptions,
  LinksOptions,
  ListConflictsOptions,
  ListOptions,
  MemorizeItem,
  MemorizeOptions,
  OpenOptions,
  PageOptions,
  RecallOptions,
  RecentOptions,
  ScopeOption,
  SearchOptions,
  Summarizer,
  SummaryRequest,
  Time,
  TimelineOptions,
  TraceInput,
  TraverseOptions,
  Vector,
  WhereOperators,
} from "./memory/inputs.js";
export { LociDB } from "./memory/locidb.js";
export type {
  Conflict,
  ConflictPage,
  CountField,
  Counts,
  DatabaseInfo,
  HealthReport,
  Link,
  LinkPage,
  MemorizeManyResult,
  Memory,
  MemoryDiff,
  MemoryPage,
  MemoryType,
  Progress,
  PromptContext,
  QueryRow,
  RecallHit,
  ReembedResult,
  SearchHit,
  Stats,
  Trace,
  TraversalStep,
} from "./memory/types.js";
export type { Ranking, Signals } from "./recall/index.js";
export { type RepairReport, repairFile } from "./store/file/index.js";
export type { CheckReport } from "./store/memory-store.js";
export type { PostgresClient, PostgresPool } from "./store/postgres/pool.js";
export type { JsonObject, JsonValue } from "./store/records.js";
export type { SyncConflict, SyncCounts, SyncOptions, SyncReport } from "./sync/types.js";
export { VERSION } from "./version.js";
