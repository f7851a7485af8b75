import { arrayOf, checkString } from "../../options.js";
import {
  EMBED_WINDOWS,
  type EmbeddingKind,
  embeddingFailure,
  type WindowedEmbedder,
} from "../embedder.js";
import type { Prefixes } from "../settings.js";
import type { LocalModel, ModelSpec, WindowVector } from "./model.js";

/** A model, and the words that it expects before each kind of text. */
export interface LocalSetup {
  spec: ModelSpec;
  prefixes?: Prefixes;
}

/** The key of a method that is no part of the public interface. */
export const PRELOAD: unique symbol = Symbol("preload");

/** An embedder whose model can be loaded ahead of its first text. */
export interface LocalEmbedder extends WindowedEmbedder {
  /** Never fails: the first text tries again, and reports why. */
  [PRELOAD](): Promise<void>;
}

/** Each model is loaded once, however many embedders and databases use it. */
const models = new Map<string, Promise<LocalModel>>();

/** An embedder that finds and loads its model on first use. A failed load is tried again. */
export function localEmbedder(model: string, find: () => Promise<LocalSetup>): LocalEmbedder {
  let setup: LocalSetup | undefined;

  async function embed(texts: string[], kind: EmbeddingKind): Promise<WindowVector[][]> {
    const inputs = arrayOf(checkString)(texts, "texts");
    if (inputs.length === 0) return [];
    try {
      setup ??= await find();
      return await (await sharedModel(setup.spec)).embed(inputs, setup.prefixes?.[kind] ?? "");
    } catch (cause) {
      throw embeddingFailure(model, cause);
    }
  }

  return {
    model,
    async [PRELOAD]() {
      await find()
        .then(({ spec }) => sharedModel(spec))
        .catch(() => {});
    },
    embed: async (texts, kind) => (await embed(texts, kind)).map(meanOfWindows),
    [EMBED_WINDOWS]: async (texts, kind) =>
      (await embed(texts, kind)).map((windows) => windows.map(({ vector }) => vector)),
  };
}

async function sharedModel(spec: ModelSpec): Promise<LocalModel> {
  const key = JSON.stringify(spec);
  const loading = models.get(key) ?? import("./model.js").then((it) => it.LocalModel.load(spec));
  models.set(key, loading);
  let usable = false;
  try {
    const model = await loading;
    usable = !model.hasEnded;
    return model;
  } finally {
    if (!usable && models.get(key) === loading) models.delete(key);
  }
}

/** One unit vector for a whole text, in which each window counts by its length. */
function meanOfWindows(windows: WindowVector[]): Float32Array {
  const first = (windows[0] as WindowVector).vector;
  if (windows.length === 1) return first;
  const sum = first.map((_, i) =>
    windows.reduce((total, { vector, tokens }) => total + (vector[i] as number) * tokens, 0),
  );
  const length = Math.hypot(...sum);
  return sum.map((value) => value / length);
}
