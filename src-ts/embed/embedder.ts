import { LociError } from "../errors.js";

/** Whether a text is being stored or asked. Some models embed the two differently. */
export type EmbeddingKind = "document" | "query";

/** Turns texts into vectors. Any object of this shape can be given to `LociDB.open`. */
export interface Embedder {
  /** Recorded with a database's first vector, after which other names are refused. */
  readonly model: string;
  /** Gives one vector for each text, in order and all of one length. */
  embed(texts: string[], kind: EmbeddingKind): Promise<ArrayLike<number>[]>;
}

/** Registered, so that the ESM and CommonJS copies of the package know each other's embedders. */
export const EMBED_WINDOWS: unique symbol = Symbol.for("locidb.embedWindows");

/** An embedder of ours that can give a long text one vector for each window of it. */
export interface WindowedEmbedder extends Embedder {
  [EMBED_WINDOWS](texts: string[], kind: EmbeddingKind): Promise<Float32Array[][]>;
}

/**
 * Gives each text its vectors: one for each window of a document from a local model, and otherwise
 * exactly one. All are finite, non-zero and of one length, or the call is `EMBEDDING_FAILED`.
 */
export async function embedTexts(
  embedder: Embedder,
  texts: readonly string[],
  kind: EmbeddingKind,
): Promise<Float32Array[][]> {
  if (texts.length === 0) return [];
  try {
    if (kind === "document" && EMBED_WINDOWS in embedder) {
      return checked(await (embedder as WindowedEmbedder)[EMBED_WINDOWS]([...texts], kind));
    }
    const vectors: unknown = await embedder.embed([...texts], kind);
    if (!Array.isArray(vectors) || vectors.length !== texts.length) {
      const got = Array.isArray(vectors) ? `${vectors.length} vectors` : "no array";
      throw new Error(`it gave ${got} for ${texts.length} texts`);
    }
    return checked(Array.from(vectors, (vector, index) => [copyVector(vector, index)]));
  } catch (cause) {
    throw embeddingFailure(embedder.model, cause);
  }
}

/** Whatever an embedder threw, as `EMBEDDING_FAILED`. */
export function embeddingFailure(model: string, cause: unknown): LociError {
  if (cause instanceof LociError && cause.code === "EMBEDDING_FAILED") return cause;
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new LociError("EMBEDDING_FAILED", `The embedder "${model}" failed: ${reason}`, { cause });
}

/** Always copies, because an embedder may write its next answer into the same buffer. */
function copyVector(vector: unknown, index: number): Float32Array {
  if (vector instanceof Float32Array) return new Float32Array(vector);
  const values = typeof vector === "object" && vector ? Array.from(vector as unknown[]) : [];
  if (values.length === 0 || !values.every((value) => typeof value === "number")) {
    throw new Error(`its result for text ${index} is not a list of numbers`);
  }
  return new Float32Array(values);
}

function checked(results: Float32Array[][]): Float32Array[][] {
  const dimensions = results[0]?.[0]?.length;
  for (const [index, vectors] of results.entries()) {
    for (const vector of vectors) {
      const fault = faultOf(vector, dimensions);
      if (fault) throw new Error(`its vector for text ${index} ${fault}`);
    }
  }
  return results;
}

function faultOf(vector: Float32Array, dimensions: number | undefined): string | null {
  if (vector.length !== dimensions) {
    return `has ${vector.length} dimensions, and the first has ${dimensions}`;
  }
  let squares = 0;
  for (let i = 0; i < vector.length; i++) squares += (vector[i] as number) ** 2;
  if (!Number.isFinite(squares)) return "holds a value that is not a finite 32-bit number";
  return squares === 0 ? "is empty or all zeros" : null;
}
