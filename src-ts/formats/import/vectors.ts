// Which of a file's own vectors can stand beside the database's, and making the rest.

import type { Embedder } from "../../embed/embedder.js";
import { LociError } from "../../errors.js";
import { type Embedding, started } from "../../memory/context.js";
import { embedDocuments } from "../../memory/items.js";
import { checkVector } from "../../memory/values.js";
import { invalid } from "../../options.js";
import type { AddMemory } from "../../store/changes.js";
import { digest } from "../digest.js";
import type { Reader } from "../readers/reader.js";

const MINILM = { model: "all-MiniLM-L6-v2", dimensions: 384 };
/** How many numbers of recent vectors are kept for texts that come again: 16 MiB. */
const CACHE_FLOATS = 4 * 1024 * 1024;

/** The model and the length that every vector of an import must have. */
export class VectorSpace {
  /** What the import's vectors are written under. */
  model: string | null;
  #dimensions: number | null;
  readonly #embedder: Embedder | null;

  /** `held` is what the database has recorded, unless it is about to be emptied. */
  constructor(
    { embedder, callerModel }: Embedding,
    held: { model: string | null; dimensions: number | null } | null,
  ) {
    this.#embedder = embedder;
    this.model = held ? (callerModel ?? held.model) : (embedder?.model ?? null);
    this.#dimensions = held?.dimensions ?? null;
  }

  /** Prepares for a copy of a database, and says what becomes of its vectors if that is news. */
  async admit(copy: NonNullable<Reader["copy"]>): Promise<string | undefined> {
    this.model ??= this.#dimensions === null ? copy.model : null;
    if (copy.dimensions === null) return undefined;
    if (copy.model === null) this.#dimensions ??= await this.#embedderDimensions();
    const fate = this.#embedder ? "its texts are embedded again" : "they are left out";
    if (this.#isOtherModel(copy))
      return `its vectors are from ${copy.model}, not ${this.model}, so ${fate}`;
    if (copy.dimensions !== (this.#dimensions ?? copy.dimensions)) {
      return `any vectors of ${copy.dimensions} dimensions in it do not fit ${this.#dimensions}, so ${fate}`;
    }
    if (copy.model !== null || this.model === null || this.model === MINILM.model) return undefined;
    return `its vectors name no model and are taken as ${this.model}'s; if they are not, run "loci reembed"`;
  }

  /** A record's vectors, checked: none if they are another model's. */
  accept(given: unknown[] | undefined, copy: Reader["copy"]): Float32Array[] {
    if (!given || (copy && this.#isOtherModel(copy))) return [];
    const vectors = given.map((vector) => checkVector(vector, "embedding"));
    this.#dimensions ??= vectors[0]?.length ?? null;
    const misfit = vectors.find(({ length }) => length !== this.#dimensions);
    if (!misfit) return vectors;
    if (misfit.length === copy?.dimensions) return [];
    throw invalid(
      `its embedding has ${misfit.length} dimensions, where ${this.#dimensions} are expected`,
    );
  }

  /** Before texts are embedded beside given vectors: sees that the two will fit. */
  async checkEmbedder(): Promise<void> {
    const embedder = this.#embedder;
    if (!embedder) return;
    if (embedder.model !== this.model) {
      throw new LociError(
        "MODEL_MISMATCH",
        `The database holds vectors of "${this.model}", and the embedder is "${embedder.model}". Choose that embedder, or reembed.`,
      );
    }
    const dimensions = await this.#embedderDimensions();
    if (dimensions !== this.#dimensions) {
      throw invalid(
        `Some records have an embedding of ${this.#dimensions} dimensions, and "${embedder.model}" would give the others ${dimensions}.`,
      );
    }
  }

  #isOtherModel({ model }: NonNullable<Reader["copy"]>): boolean {
    return model !== null && this.model !== null && model !== this.model;
  }

  async #embedderDimensions(): Promise<number | null> {
    if (!this.#embedder) return null;
    if (this.#embedder.model === MINILM.model) return MINILM.dimensions;
    const [vectors] = await embedDocuments(this.#embedder, ["dimensions"]);
    return vectors?.[0]?.length ?? null;
  }
}

/** Embeds an import's batches, each text once, though batches overlap in time. */
export class BatchEmbedder {
  readonly #embedder: Embedder;
  /** By the digest of the text, the least recently used first. */
  readonly #recent = new Map<string, Promise<Float32Array[]>>();
  #capacity = Number.POSITIVE_INFINITY;

  constructor(embedder: Embedder) {
    this.#embedder = embedder;
  }

  get model(): string {
    return this.#embedder.model;
  }

  /** Fills in the vectors of the drafts. */
  async embed(drafts: readonly AddMemory[]): Promise<void> {
    const keyed = drafts.map((draft) => ({ draft, key: digest(draft.memory.content) }));
    const fresh = new Map<string, string>();
    for (const { draft, key } of keyed)
      if (!this.#recent.has(key)) fresh.set(key, draft.memory.content);
    // An embedder that cuts a call into batches wastes less on padding when lengths are alike.
    const sorted = [...fresh].sort(([, a], [, b]) => a.length - b.length);
    const results = started(
      embedDocuments(
        this.#embedder,
        sorted.map(([, text]) => text),
      ),
    );
    for (const [index, [key]] of sorted.entries()) {
      this.#recent.set(key, started(results.then((all) => all[index] as Float32Array[])));
    }
    const filled = keyed.map(async ({ draft, key }) => {
      const vectors = this.#recent.get(key) as Promise<Float32Array[]>;
      this.#recent.delete(key);
      this.#recent.set(key, vectors);
      draft.vectors = await vectors;
    });
    for (const key of this.#recent.keys()) {
      if (this.#recent.size <= this.#capacity) break;
      this.#recent.delete(key);
    }
    await Promise.all(filled);
    const dimensions = drafts[0]?.vectors[0]?.length;
    if (dimensions) this.#capacity = CACHE_FLOATS / Math.max(dimensions, MINILM.dimensions);
  }
}
