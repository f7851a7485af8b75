import { existsSync } from "node:fs";
import { bundledEmbedder } from "../embed/bundled.js";
import type { Embedder } from "../embed/embedder.js";
import { type LocalEmbedder, PRELOAD } from "../embed/local/embedder.js";
import { UsageError } from "./failure.js";
import type { GlobalOptions } from "./program.js";

const OPENAI_URL = "https://api.openai.com/v1";
const OLLAMA_URL = "http://localhost:11434/v1";

type EmbedderFlags = Pick<GlobalOptions, "embedder" | "embedderUrl">;

/** Starts to load a local model, which the database's embedder then shares. No server is called. */
export async function preloadModel(flags: EmbedderFlags): Promise<void> {
  const chosen = await chooseEmbedder(flags);
  const embedder = chosen === undefined ? bundledEmbedder() : chosen;
  if (embedder && PRELOAD in embedder) void (embedder as LocalEmbedder)[PRELOAD]();
}

/** The embedder that `--embedder` names: undefined for the bundled one, and null for none. */
export async function chooseEmbedder({
  embedder: name,
  embedderUrl,
}: EmbedderFlags): Promise<Embedder | null | undefined> {
  if (!name || name === "minilm") return undefined;
  if (name === "none") return null;

  const [, provider, model] = /^(openai|ollama):(.+)$/.exec(name) ?? [];
  if (model) {
    const { openAICompatibleEmbedder } = await import("../embed/openai-compatible.js");
    const baseUrl = embedderUrl || (provider === "openai" ? OPENAI_URL : OLLAMA_URL);
    const { LOCI_EMBEDDER_KEY, OPENAI_API_KEY } = process.env;
    // OpenAI's key goes to OpenAI alone.
    const apiKey = LOCI_EMBEDDER_KEY || (baseUrl === OPENAI_URL && OPENAI_API_KEY) || undefined;
    return openAICompatibleEmbedder({ model, baseUrl, apiKey });
  }
  if (existsSync(name)) return (await import("../embed/onnx.js")).onnxEmbedder({ folder: name });
  throw new UsageError(
    `Unknown embedder "${name}". Give minilm, none, openai:MODEL, ollama:MODEL or the folder of an ONNX model.`,
  );
}
