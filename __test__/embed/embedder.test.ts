import { describe, expect, it } from "vitest";
import { type Embedder, embedTexts } from "../../src-ts/embed/embedder.js";
import { embedQuery, failure } from "./support.js";

function giving(result: unknown): Embedder {
  return { model: "custom", embed: async () => result as number[][] };
}

describe("a caller's embedder", () => {
  it("may give arrays or typed arrays, and each text gets one vector", async () => {
    const embedder = giving([[1, 2], new Float64Array([3, 4]), new Float32Array([5, 6])]);
    expect(await embedTexts(embedder, ["a", "b", "c"], "document")).toEqual([
      [new Float32Array([1, 2])],
      [new Float32Array([3, 4])],
      [new Float32Array([5, 6])],
    ]);
  });

  it("is told the kind of text, and is not called for none", async () => {
    const calls: unknown[] = [];
    const embedder: Embedder = {
      model: "custom",
      async embed(texts, kind) {
        calls.push([texts, kind]);
        return [[1]];
      },
    };
    await embedTexts(embedder, [], "document");
    await embedTexts(embedder, ["stored"], "document");
    await embedQuery(embedder, "asked");
    expect(calls).toEqual([
      [["stored"], "document"],
      [["asked"], "query"],
    ]);
  });

  it("may write its next answer into the same buffer", async () => {
    const buffer = new Float32Array([1, 2]);
    const vector = await embedQuery(giving([buffer]), "a");
    buffer.fill(9);
    expect(vector).toEqual(new Float32Array([1, 2]));
  });

  it.each<[string, unknown, string]>([
    ["nothing", undefined, "no array"],
    ["too few vectors", [[1]], "1 vectors for 2 texts"],
    ["a flat list", [1, 2], "text 0 is not a list"],
    ["a null", [[1], null], "text 1 is not a list"],
    ["a hole", Object.assign(new Array(2), { 0: [1] }), "text 1 is not a list"],
    ["digits as text", [[1], ["2"]], "text 1 is not a list"],
    ["an empty vector", [new Float32Array(), new Float32Array()], "empty"],
    ["two lengths", [[1], [1, 2]], "2 dimensions"],
    ["a NaN", [[1], [Number.NaN]], "finite"],
    ["a number past float32", [[1], [1e39]], "finite"],
    ["zeros", [[1], [0]], "all zeros"],
  ])("fails when it gives %s", async (_, result, message) => {
    await expect(embedTexts(giving(result), ["a", "b"], "document")).rejects.toMatchObject(
      failure(message),
    );
  });

  it("has its own error kept as the cause", async () => {
    const cause = new Error("out of credit");
    const embedder: Embedder = { model: "custom", embed: () => Promise.reject(cause) };
    await expect(embedQuery(embedder, "a")).rejects.toMatchObject({
      ...failure('"custom" failed: out of credit'),
      cause,
    });
  });
});
