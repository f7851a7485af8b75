import {
  arrayOf,
  checkOptions,
  checkString,
  integerFrom,
  invalid,
  isRecord,
  optional,
} from "../options.js";
import { type Embedder, embeddingFailure } from "./embedder.js";
import { type Endpoint, postJson } from "./http.js";
import { checkName, checkPrefixes, type PrefixOptions } from "./settings.js";

/** Options of `openAICompatibleEmbedder`. */
export interface OpenAICompatibleEmbedderOptions extends PrefixOptions {
  /** The server's name for the model, which is also the name that a database records. */
  model: string;
  /**
   * The URL before `/embeddings`, such as Ollama's `http://localhost:11434/v1`. It has no default,
   * so that memories only go where they were sent.
   */
  baseUrl: string;
  /** Sent as a bearer token. It is never read from the environment. */
  apiKey?: string | undefined;
  /** More request headers, such as Azure's `api-key`. */
  headers?: Record<string, string>;
  /** Asks for shorter vectors, of a model that can make them. */
  dimensions?: number;
  /** The most texts in one request. Default 128. */
  batchSize?: number;
  /** How often a request is repeated after a failure that may pass. Default 4. */
  maxRetries?: number;
  /** The time allowed for each attempt. Default 120,000. */
  timeoutMs?: number;
}

const KNOWN = [
  "model",
  "baseUrl",
  "apiKey",
  "headers",
  "dimensions",
  "batchSize",
  "maxRetries",
  "timeoutMs",
  "queryPrefix",
  "documentPrefix",
] as const;

/** A token is at least a byte, so this keeps a request under OpenAI's limit of 300,000 tokens. */
const BATCH_BYTES = 300_000;
/** A timer set for longer than this fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * An embedder for any server that speaks OpenAI's embeddings API, Ollama included. Bad options are
 * `INVALID_ARGUMENT`, and a failed call is `EMBEDDING_FAILED`. No message holds the key.
 */
export function openAICompatibleEmbedder(options: OpenAICompatibleEmbedderOptions): Embedder {
  const given = checkOptions(options, KNOWN, "openAICompatibleEmbedder");
  const model = checkName(given.model, "model");
  const dimensions = optional(given.dimensions, "dimensions", integerFrom(1));
  const batchSize = optional(given.batchSize, "batchSize", integerFrom(1)) ?? 128;
  const timeoutMs = optional(given.timeoutMs, "timeoutMs", integerFrom(1)) ?? 120_000;
  const prefixes = checkPrefixes(given);
  const endpoint: Endpoint = {
    url: embeddingsUrl(given.baseUrl),
    headers: requestHeaders(given.apiKey, given.headers),
    maxRetries: optional(given.maxRetries, "maxRetries", integerFrom(0)) ?? 4,
    timeoutMs: Math.min(timeoutMs, LONGEST_TIMER_MS),
  };

  return {
    model,
    async embed(texts, kind) {
      const inputs = arrayOf(checkString)(texts, "texts").map((text) =>
        `${prefixes[kind] ?? ""}${text}`.toWellFormed(),
      );
      try {
        const vectors: number[][] = [];
        for (const input of batches(inputs, batchSize)) {
          const request = { model, input, dimensions, encoding_format: "float" };
          vectors.push(...readVectors(await postJson(endpoint, request), input.length));
        }
        return vectors;
      } catch (cause) {
        throw embeddingFailure(model, cause);
      }
    },
  };
}

// The checks of the URL and the headers never show the value, which may be a secret.

function embeddingsUrl(baseUrl: unknown): URL {
  const url = typeof baseUrl === "string" && URL.canParse(baseUrl) ? new URL(baseUrl) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw invalid("baseUrl must be an http or https URL, such as http://localhost:11434/v1.");
  }
  if (url.username || url.password) {
    throw invalid("baseUrl cannot hold a user or a password. Use apiKey or headers.");
  }
  url.pathname = `${url.pathname.replace(/\/+$/, "").replace(/\/embeddings$/, "")}/embeddings`;
  return url;
}

function requestHeaders(apiKey: unknown, extra: unknown): Record<string, string> {
  const more = extra ?? {};
  const key = apiKey ?? "";
  if (!isRecord(more) || !Object.values(more).every((value) => typeof value === "string")) {
    throw invalid("headers must be an object of strings.");
  }
  if (typeof key !== "string") throw invalid("apiKey must be a string.");
  try {
    const headers = new Headers(more as Record<string, string>);
    if (key.trim()) headers.set("authorization", `Bearer ${key.trim()}`);
    return Object.fromEntries(headers);
  } catch {
    throw invalid(
      "apiKey or headers holds a character that a header cannot, such as a line break.",
    );
  }
}

function* batches(texts: string[], size: number): Generator<string[]> {
  let batch: string[] = [];
  let bytes = 0;
  for (const text of texts) {
    const length = Buffer.byteLength(text);
    if (batch.length === size || (batch.length > 0 && bytes + length > BATCH_BYTES)) {
      yield batch;
      [batch, bytes] = [[], 0];
    }
    batch.push(text);
    bytes += length;
  }
  if (batch.length > 0) yield batch;
}

/** A server may answer in any order, so `index` decides; some leave it out and keep the order. */
function readVectors(answer: unknown, count: number): number[][] {
  const data = isRecord(answer) ? answer.data : undefined;
  if (!Array.isArray(data)) throw new Error('the answer has no "data" list. Check baseUrl.');
  if (data.length !== count) throw new Error(`it gave ${data.length} vectors for ${count} texts`);
  const byIndex = new Map<unknown, unknown>(
    data.map((item, position) => [item?.index ?? position, item?.embedding]),
  );
  return Array.from({ length: count }, (_, index) => {
    const vector = byIndex.get(index);
    if (!Array.isArray(vector)) throw new Error(`the answer has no vector for text ${index}`);
    return vector;
  });
}
