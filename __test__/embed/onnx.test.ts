import { mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { embedTexts } from "../../src-ts/embed/embedder.js";
import { onnxEmbedder } from "../../src-ts/embed/onnx.js";
import { tempPath } from "../support/temp.js";
import { dot, embedQuery, failure, MODEL_FOLDER, REFERENCE } from "./support.js";

const { text, vector: reference } = REFERENCE[0] as (typeof REFERENCE)[number];

/** The real model, laid out as on the hub, with these configuration files. */
function hubFolder(configs: Record<string, unknown> = {}): string {
  const folder = tempPath("my-encoder");
  mkdirSync(join(folder, "onnx"), { recursive: true });
  symlinkSync(join(MODEL_FOLDER, "model.onnx"), join(folder, "onnx/model.onnx"));
  symlinkSync(join(MODEL_FOLDER, "tokenizer.json"), join(folder, "tokenizer.json"));
  for (const [name, config] of Object.entries(configs)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), JSON.stringify(config));
  }
  return folder;
}

describe("an ONNX model's folder", () => {
  it("is named after the folder, and follows its prompts and its length", async () => {
    const embedder = onnxEmbedder({
      folder: hubFolder({
        "1_Pooling/config.json": { pooling_mode_mean_tokens: true, pooling_mode_cls_token: false },
        "config_sentence_transformers.json": { prompts: { query: "We deploy " } },
        "sentence_bert_config.json": { max_seq_length: 16 },
        "tokenizer_config.json": { model_max_length: 1e30 },
      }),
    });
    expect(embedder.model).toBe("my-encoder");
    expect(dot(await embedQuery(embedder, "on GCP us-central1"), reference)).toBeGreaterThan(0.999);
    const [short, long] = await embedTexts(embedder, [text, "word ".repeat(15)], "document");
    expect(dot(short?.[0], reference)).toBeGreaterThan(0.999);
    expect(long).toHaveLength(3);
  });

  it("pools by the first token when its configuration says so, unless told otherwise", async () => {
    const folder = hubFolder({ "1_Pooling/config.json": { pooling_mode_cls_token: true } });
    const first = await embedQuery(onnxEmbedder({ folder }), text);
    expect(dot(first, first)).toBeCloseTo(1, 5);
    expect(dot(first, reference)).toBeLessThan(0.9);

    const mean = onnxEmbedder({ folder, pooling: "mean", model: "named", documentPrefix: "We " });
    const [vector] = await mean.embed([text.slice("We ".length)], "document");
    expect(mean.model).toBe("named");
    expect(dot(vector, reference)).toBeGreaterThan(0.999);
  });

  it("refuses a pooling that it cannot do", async () => {
    const folder = hubFolder({ "1_Pooling/config.json": { pooling_mode_lasttoken: true } });
    await expect(embedQuery(onnxEmbedder({ folder }), text)).rejects.toMatchObject(
      failure("lasttoken"),
    );
  });

  it("names the file that is missing", async () => {
    await expect(embedQuery(onnxEmbedder({ folder: tempPath() }), text)).rejects.toMatchObject(
      failure("has no model.onnx or onnx/model.onnx"),
    );
  });

  it("reports a damaged model, and loads it once it is mended", async () => {
    const folder = hubFolder({ "other.onnx": "not a model" });
    const embedder = onnxEmbedder({ folder, file: "other.onnx", maxTokens: 600 });
    await expect(embedQuery(embedder, text)).rejects.toMatchObject(failure("other.onnx"));

    rmSync(join(folder, "other.onnx"));
    symlinkSync(join(MODEL_FOLDER, "model.onnx"), join(folder, "other.onnx"));
    // The model has 512 positions, so this run fails; the session must outlive it.
    await expect(embedQuery(embedder, "word ".repeat(590))).rejects.toMatchObject(
      failure("failed"),
    );
    expect(dot(await embedQuery(embedder, text), reference)).toBeGreaterThan(0.999);
  });

  it.each([
    [{}, "folder"],
    [{ folder: " " }, "folder"],
    [{ folder: "m", pooling: "max" }, "pooling"],
    [{ folder: "m", maxToken: 9 }, 'Did you mean "maxTokens"'],
  ])("refuses the options %j", (options, message) => {
    expect(() => onnxEmbedder(options as never)).toThrow(
      expect.objectContaining({
        code: "INVALID_ARGUMENT",
        message: expect.stringContaining(message),
      }),
    );
  });
});
