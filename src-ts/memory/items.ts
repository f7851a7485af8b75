// Turns what a caller wants remembered into changes for the store: checked first, then embedded.

import { type Embedder, embedTexts } from "../embed/embedder.js";
import { LociError } from "../errors.js";
import { arrayOf, checkOptions, isRecord, mustBe, optional } from "../options.js";
import type { AddMemory } from "../store/changes.js";
import { checkTime } from "../time.js";
import { type Embedding, type MemoryContext, selectScope } from "./context.js";
import { checkMemoryId, newId } from "./ids.js";
import type { JobOptions } from "./inputs.js";
import { Pacer, throwIfAborted } from "./job.js";
import { checkJsonObject } from "./json.js";
import { LIMITS, overLimit, RecordSize } from "./limits.js";
import { noteSource } from "./sources.js";
import {
  checkContent,
  checkCount,
  checkFraction,
  checkName,
  checkTags,
  checkType,
  checkVector,
  DEFAULT_SCOPE,
} from "./values.js";

export const MEMORIZE_OPTIONS = [
  "entities",
  "scope",
  "importance",
  "type",
  "resolve",
  "relationships",
  "author",
  "thread",
  "occurredAt",
  "key",
  "metadata",
  "embedding",
  "autoLink",
  "source",
] as const;

const ITEM_FIELDS = ["content", ...MEMORIZE_OPTIONS] as const;

export type UncheckedOptions = Partial<Record<(typeof MEMORIZE_OPTIONS)[number], unknown>>;

export const DEFAULT_RELATIONSHIP = "related_to";
const DEFAULT_AUTO_LINKS = 8;

/** How many texts an embedder is given at once: the grain of progress and of stopping. */
const EMBED_CHUNK = 256;

/** The importance of a memory whose writer gave none. */
export function automaticImportance(entities: readonly string[]): number {
  return entities.length > 0 ? 0.8 : 0.4;
}

const checkRelationships = arrayOf((value, name) => {
  if (!isRecord(value)) throw mustBe(name, "an object with a targetEntity", value);
  const given = checkOptions(value, ["targetEntity", "type"], "A relationship");
  return {
    entity: checkName(given.targetEntity, "targetEntity"),
    relationship: optional(given.type, "A relationship's type", checkName) ?? DEFAULT_RELATIONSHIP,
  };
});

/**
 * The change that stores one memory, with a new id. Its `vectors` stay empty unless the caller gave
 * an `embedding`, which with `borrowVector` is not copied.
 */
export function draftMemory(
  context: MemoryContext,
  content: unknown,
  given: UncheckedOptions,
  now: number,
  borrowVector = false,
): AddMemory {
  const entities = optional(given.entities, "entities", checkTags) ?? [];
  const { embedding } = given;
  const change: AddMemory = {
    op: "add",
    memory: {
      id: newId(),
      content: checkContent(content),
      entities,
      scope: selectScope(context, given.scope) ?? DEFAULT_SCOPE,
      type: optional(given.type, "type", checkType) ?? "memory",
      importance:
        optional(given.importance, "importance", checkFraction) ?? automaticImportance(entities),
      timestamp: now,
      occurredAt: optional(given.occurredAt, "occurredAt", checkTime) ?? now,
      author: optional(given.author, "author", checkName) ?? null,
      thread: optional(given.thread, "thread", checkName) ?? null,
      key: optional(given.key, "key", checkName) ?? null,
      metadata: null,
      summaryLevel: 0,
      accessCount: 0,
      lastAccessed: null,
      deletedAt: null,
    },
    vectors:
      embedding === undefined || embedding === null
        ? []
        : [checkVector(embedding, "embedding", borrowVector)],
    resolves: optional(given.resolve, "resolve", checkMemoryId),
    relationships: optional(given.relationships, "relationships", checkRelationships),
    autoLink: optional(given.autoLink, "autoLink", checkCount) ?? DEFAULT_AUTO_LINKS,
  };
  if (change.relationships?.length) change.autoLink = 0;
  addMetadata(change, given.metadata);
  noteSource(context, change, given.source);
  return change;
}

/** Adds the metadata, and sees that the record as a whole is within its limit. */
function addMetadata({ memory }: AddMemory, metadata: unknown): void {
  const hasMetadata = metadata !== undefined && metadata !== null;
  const { content, scope, author, thread, key, entities } = memory;
  let length = content.length + scope.length;
  length += (author?.length ?? 0) + (thread?.length ?? 0) + (key?.length ?? 0);
  for (const entity of entities) length += entity.length;
  if (!hasMetadata && length * 3 <= LIMITS.recordBytes) return;

  const size = new RecordSize();
  for (const text of [content, scope, author, thread, key, ...entities]) {
    if (text !== null) size.addText(text);
  }
  if (hasMetadata) memory.metadata = checkJsonObject(metadata, "metadata", size);
}

/** As `draftMemory`, for `{ content, ...options }`. */
export function draftItem(
  context: MemoryContext,
  item: unknown,
  now: number,
  borrowVector = false,
): AddMemory {
  if (!isRecord(item)) throw mustBe("An item", "an object with a content", item);
  const given = checkOptions(item, ITEM_FIELDS, "An item");
  return draftMemory(context, given.content, given, now, borrowVector);
}

/** As `draftItem`, with the item's place among the others in any error. */
export function draftItemAt(
  context: MemoryContext,
  item: unknown,
  index: number,
  now: number,
  borrowVector = false,
): AddMemory {
  try {
    return draftItem(context, item, now, borrowVector);
  } catch (error) {
    if (!(error instanceof LociError)) throw error;
    throw new LociError(error.code, `Item ${index}: ${error.message}`, { cause: error });
  }
}

/**
 * Fills in the vectors of the drafts that have none, and gives the model to write them under.
 * Equal texts are embedded once. Progress counts drafts.
 */
export async function embedDrafts(
  { embedder, callerModel }: Embedding,
  drafts: readonly AddMemory[],
  { onProgress, signal }: JobOptions = {},
): Promise<string | null> {
  if (!embedder) return callerModel;
  const waiting = new Map<string, AddMemory[]>();
  const pacer = new Pacer();
  let done = 0;
  for (const [index, draft] of drafts.entries()) {
    if (draft.vectors.length > 0) done++;
    else if (waiting.has(draft.memory.content)) waiting.get(draft.memory.content)?.push(draft);
    else waiting.set(draft.memory.content, [draft]);
    if (index % 1024 === 1023 && pacer.due) await pacer.pause();
  }
  if (waiting.size === 0) return callerModel;

  const texts = [...waiting.keys()];
  // Texts of like length waste less on padding.
  if (texts.length > EMBED_CHUNK) texts.sort((a, b) => a.length - b.length);
  for (let start = 0; start < texts.length; start += EMBED_CHUNK) {
    throwIfAborted(signal);
    const chunk = texts.slice(start, start + EMBED_CHUNK);
    for (const [index, vectors] of (await embedDocuments(embedder, chunk)).entries()) {
      for (const draft of waiting.get(chunk[index] as string) ?? []) {
        draft.vectors = vectors;
        done++;
      }
    }
    if (done < drafts.length) onProgress?.({ done, total: drafts.length });
    if (pacer.due) await pacer.pause();
  }
  return embedder.model;
}

/** The vectors of texts to be stored. */
export async function embedDocuments(
  embedder: Embedder,
  texts: readonly string[],
): Promise<Float32Array[][]> {
  const vectors = await embedTexts(embedder, texts, "document");
  const dimensions = vectors[0]?.[0]?.length ?? 0;
  if (dimensions > LIMITS.dimensions) {
    throw overLimit(
      `A vector has at most 8,192 dimensions, and the embedder "${embedder.model}" gave ${dimensions}.`,
    );
  }
  return vectors;
}
