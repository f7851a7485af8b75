import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { bundledEmbedder } from "../../src-ts/embed/bundled.js";
import { embedTexts } from "../../src-ts/embed/embedder.js";
import { tempFolder } from "../support/temp.js";
import { dot, embedQuery, failure, MODEL_FOLDER, REFERENCE } from "./support.js";

const embedder = bundledEmbedder();
const texts = REFERENCE.map(({ text }) => text);

afterEach(() => vi.unstubAllEnvs());

describe("the bundled model", () => {
  it("agrees with the full-precision reference", async () => {
    const vectors = await embedder.embed(texts, "document");
    expect(vectors).toHaveLength(5);
    for (const [index, { vector }] of REFERENCE.entries()) {
      expect(vectors[index]).toHaveLength(384);
      expect(dot(vectors[index], vectors[index])).toBeCloseTo(1, 5);
      expect(dot(vectors[index], vector)).toBeGreaterThan(0.999);
    }
  });

  it("gives a text the same vector whatever shares and pads its batch", async () => {
    const mixed = Array.from({ length: 40 }, (_, i) => `Note ${i}${" again".repeat((i * 7) % 11)}`);
    const [together, ...alone] = await Promise.all([
      embedder.embed(mixed, "document"),
      ...mixed.map((text) => embedder.embed([text], "query")),
    ]);
    for (const [index, [vector]] of alone.entries()) {
      expect(dot(together[index], vector)).toBeCloseTo(1, 6);
    }
  });

  it("finds the end of a long text through its last window", async () => {
    const filler = "The harbour ferry leaves every hour from the north pier. ".repeat(41);
    const text = `${filler}My daughter is allergic to peanuts and carries an adrenaline pen.`;
    const question = await embedQuery(embedder, "Which food allergy does the child have?");
    const [windows = []] = await embedTexts(embedder, [text], "document");
    const scores = windows.map((window) => dot(window, question));
    expect(scores).toHaveLength(3);
    expect(scores[0]).toBeLessThan(0.1);
    expect(scores[2]).toBeGreaterThan(0.2);

    const whole = await embedQuery(embedder, text);
    expect(dot(whole, whole)).toBeCloseTo(1, 5);
    expect(dot(whole, question)).toBeGreaterThan(Number(scores[0]));
  });

  it("answers a question in the middle of a bulk job", async () => {
    const order: string[] = [];
    const bulk = embedder.embed(new Array(200).fill(texts[1]), "document");
    await Promise.all([
      bulk.then(() => order.push("bulk")),
      embedQuery(embedder, "where?").then(() => order.push("question")),
    ]);
    expect(order).toEqual(["question", "bulk"]);
  });

  it("embeds text that has no known token", async () => {
    const odd = ["", " \n", "\0", "\ud800", "🙂", "x".repeat(20_000), "__proto__ constructor"];
    for (const vector of await embedder.embed(odd, "document")) {
      expect(dot(vector, vector)).toBeCloseTo(1, 5);
    }
  });

  it.each([["one text"], [[1]], [undefined]])("refuses %j as its texts", async (input) => {
    await expect(embedder.embed(input as never, "query")).rejects.toMatchObject({
      code: "INVALID_ARGUMENT",
    });
  });

  it("fails while LOCI_MODEL_DIR lacks the model, and works once it is there", async () => {
    const folder = tempFolder();
    vi.stubEnv("LOCI_MODEL_DIR", folder);
    const elsewhere = bundledEmbedder();
    await expect(embedQuery(elsewhere, "a")).rejects.toMatchObject(
      failure(/model\.onnx cannot be read.*LOCI_MODEL_DIR/),
    );

    writeFileSync(join(folder, "model.onnx"), "another model");
    await expect(embedQuery(elsewhere, "a")).rejects.toMatchObject(failure("SHA-256"));

    for (const name of ["model.onnx", "tokenizer.json"]) {
      copyFileSync(join(MODEL_FOLDER, name), join(folder, name));
    }
    const vector = await embedQuery(elsewhere, String(texts[0]));
    expect(dot(vector, REFERENCE[0]?.vector)).toBeGreaterThan(0.999);
  });
});
