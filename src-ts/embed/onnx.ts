import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import { checkOptions, checkString, integerFrom, isRecord, oneOf, optional } from "../options.js";
import type { Embedder } from "./embedder.js";
import { type LocalSetup, localEmbedder } from "./local/embedder.js";
import { checkName, checkPrefixes, type PrefixOptions } from "./settings.js";

/** Options of `onnxEmbedder`. What is left out is read from the folder's own configuration. */
export interface OnnxEmbedderOptions extends PrefixOptions {
  /** Holds `tokenizer.json`, and `model.onnx` or `onnx/model.onnx`. */
  folder: string;
  /** The name that a database records. Default: the folder's name. */
  model?: string;
  /** Another model file, relative to the folder, such as `onnx/model_quantized.onnx`. */
  file?: string;
  /** Default: as `1_Pooling/config.json` says, or else `"mean"`. */
  pooling?: "mean" | "cls";
  /** The length of a window. Default: what the model was trained on, up to 512. */
  maxTokens?: number;
}

const KNOWN = [
  "folder",
  "model",
  "file",
  "pooling",
  "maxTokens",
  "queryPrefix",
  "documentPrefix",
] as const;

/** Attention costs the square of a window's length, and a longer window blurs more. */
const DEFAULT_MAX_TOKENS = 512;

/**
 * An embedder for a sentence encoder in ONNX form, laid out as on the Hugging Face hub. Bad options
 * are `INVALID_ARGUMENT`. The folder is read by the first call, and its faults are
 * `EMBEDDING_FAILED`.
 */
export function onnxEmbedder(options: OnnxEmbedderOptions): Embedder {
  const given = checkOptions(options, KNOWN, "onnxEmbedder");
  const folder = resolve(checkName(given.folder, "folder"));
  const file = optional(given.file, "file", checkString);
  const pooling = optional(given.pooling, "pooling", oneOf(["mean", "cls"] as const));
  const maxTokens = optional(given.maxTokens, "maxTokens", integerFrom(8));
  const prefixes = checkPrefixes(given);

  const find = async (): Promise<LocalSetup> => {
    const { prompts } = await readConfig(folder, "config_sentence_transformers.json");
    const prompt = (...names: string[]): string | undefined =>
      names.map((name) => (isRecord(prompts) ? prompts[name] : undefined)).find(isText);
    return {
      spec: {
        modelPath: firstFile(folder, file ? [file] : ["model.onnx", "onnx/model.onnx"]),
        tokenizerPath: firstFile(folder, ["tokenizer.json"]),
        pooling: pooling ?? (await readPooling(folder)),
        maxTokens: maxTokens ?? (await readMaxTokens(folder)),
      },
      prefixes: {
        query: prefixes.query ?? prompt("query"),
        document: prefixes.document ?? prompt("document", "passage"),
      },
    };
  };
  return localEmbedder(optional(given.model, "model", checkName) ?? basename(folder), find);
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

function firstFile(folder: string, names: string[]): string {
  const path = names.map((name) => resolve(folder, name)).find((file) => existsSync(file));
  if (path) return path;
  throw new Error(`${folder} has no ${names.join(" or ")}. Name the folder of an ONNX model.`);
}

/** A missing file says nothing, but one that cannot be understood must not be passed over. */
async function readConfig(folder: string, name: string): Promise<Record<string, unknown>> {
  const path = join(folder, name);
  if (!existsSync(path)) return {};
  try {
    return { ...JSON.parse(await readFile(path, "utf8")) };
  } catch (cause) {
    throw new Error(`${path} cannot be read as JSON.`, { cause });
  }
}

async function readPooling(folder: string): Promise<"mean" | "cls"> {
  const config = await readConfig(folder, "1_Pooling/config.json");
  const modes = Object.keys(config)
    .filter((key) => key.startsWith("pooling_mode_") && config[key] === true)
    .map((key) => key.slice("pooling_mode_".length));
  const mode = config.pooling_mode ?? (modes.join(" and ") || "mean");
  if (mode === "mean" || mode === "mean_tokens") return "mean";
  if (mode === "cls" || mode === "cls_token") return "cls";
  throw new Error(`its pooling is ${mode}, and only mean and cls are supported.`);
}

async function readMaxTokens(folder: string): Promise<number> {
  const limits = [
    (await readConfig(folder, "sentence_bert_config.json")).max_seq_length,
    (await readConfig(folder, "tokenizer_config.json")).model_max_length,
    (await readConfig(folder, "config.json")).max_position_embeddings,
  ];
  return Math.min(DEFAULT_MAX_TOKENS, ...limits.filter((limit) => typeof limit === "number"));
}
