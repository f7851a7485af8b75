import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import {
  type OpenAICompatibleEmbedderOptions,
  openAICompatibleEmbedder,
} from "../../src-ts/embed/openai-compatible.js";
import { serve } from "../support/http.js";
import { failure } from "./support.js";

const KEY = "sk-test-0123456789";

interface Seen {
  url: string | undefined;
  headers: IncomingHttpHeaders;
  body: { input: string[] };
}
type Answer = (response: ServerResponse, request: Seen) => void;

/** Each vector is its text's length. They come last first, as the API allows. */
const lengths: Answer = (response, { body }) => {
  const data = body.input.map((text, index) => ({ index, embedding: [text.length, 1] }));
  response.end(JSON.stringify({ data: data.reverse() }));
};

function status(code: number, body: unknown = {}, headers = {}): Answer {
  return (response) => response.writeHead(code, headers).end(JSON.stringify(body));
}

/** An embedder whose server gives these answers in turn, and then repeats the last. */
async function setUp(answers: Answer[], options: Partial<OpenAICompatibleEmbedderOptions> = {}) {
  const seen: Seen[] = [];
  const origin = await serve(({ url, headers }, response, body) => {
    const request = { url, headers, body: JSON.parse(body || "{}") };
    (answers[seen.push(request) - 1] ?? answers.at(-1))?.(response, request);
  });
  const baseUrl = origin + (options.baseUrl ?? "/v1");
  return { seen, ...openAICompatibleEmbedder({ model: "small", ...options, baseUrl }) };
}

describe("an OpenAI-compatible endpoint", () => {
  it("is sent batches, and its vectors are put back in order", async () => {
    const { embed, seen } = await setUp([lengths], { apiKey: KEY, batchSize: 2, dimensions: 2 });
    const vectors = await embed(["a", "bb", "ccc"], "document");
    expect(vectors.map((vector) => vector[0])).toEqual([1, 2, 3]);
    expect(seen.map(({ body }) => body)).toEqual([
      { model: "small", input: ["a", "bb"], dimensions: 2, encoding_format: "float" },
      { model: "small", input: ["ccc"], dimensions: 2, encoding_format: "float" },
    ]);
    expect(seen[0]).toMatchObject({
      url: "/v1/embeddings",
      headers: { authorization: `Bearer ${KEY}`, "content-type": "application/json" },
    });
  });

  it("gets no key unless given one, and the prefix of the text's kind", async () => {
    const { embed, seen } = await setUp([lengths], { queryPrefix: "q: ", documentPrefix: "d: " });
    await embed(["a"], "query");
    await embed(["b"], "document");
    expect(seen.map(({ body }) => body.input)).toEqual([["q: a"], ["d: b"]]);
    expect(seen[0]?.headers).not.toHaveProperty("authorization");
  });

  it("gets fewer texts at a time when they are long", async () => {
    const { embed, seen } = await setUp([lengths]);
    await embed(["é".repeat(200_000), "a".repeat(200_000), "b", "c".repeat(100_000)], "document");
    expect(seen.map(({ body }) => body.input.length)).toEqual([1, 2, 1]);
  });

  it.each([
    ["/v1/", "/v1/embeddings"],
    ["/v1/embeddings", "/v1/embeddings"],
    ["/deployments/x?api-version=1", "/deployments/x/embeddings?api-version=1"],
  ])("at %s is asked at %s", async (baseUrl, url) => {
    const { embed, seen } = await setUp([lengths], { baseUrl });
    await embed(["a"], "query");
    expect(seen[0]?.url).toBe(url);
  });

  it("is asked again after a dropped connection, a rate limit and its own fault", async () => {
    const drop: Answer = (response) => response.destroy();
    const { embed, seen } = await setUp([
      drop,
      status(429, {}, { "retry-after": "0" }),
      status(503, {}, { "retry-after": new Date(0).toUTCString() }),
      lengths,
    ]);
    expect(await embed(["abc"], "query")).toEqual([[3, 1]]);
    expect(seen).toHaveLength(4);
  });

  it.each<[string, Answer, number, string | RegExp]>([
    [
      "keeps failing",
      status(500, { error: "busy" }, { "retry-after": "0" }),
      5,
      /busy.*5 attempts/,
    ],
    ["asks for an hour's wait", status(429, {}, { "retry-after": "3600" }), 1, "429"],
    ["lacks the model", status(404, { error: { message: "pull it" } }), 1, /\/v1.*pull it/],
    ["redirects", status(307, {}, { location: "/elsewhere" }), 1, "not followed"],
    ["answers with a page", (response) => response.end("<html>"), 1, "JSON"],
    ["answers in another shape", status(200, { embeddings: [[1]] }), 1, '"data"'],
    ["gives too few vectors", status(200, { data: [] }), 1, "0 vectors for 1"],
    ["misnumbers them", status(200, { data: [{ index: 1, embedding: [1] }] }), 1, "text 0"],
    ["sends escape codes", status(400, { error: "a\u001b[2J\nb" }), 1, "a [2J b"],
  ])("fails when it %s", async (_, answer, requests, message) => {
    const { embed, seen } = await setUp([answer]);
    await expect(embed(["a"], "query")).rejects.toMatchObject(failure(message));
    expect(seen).toHaveLength(requests);
  });

  it("fails when it never answers", async () => {
    const { embed } = await setUp([() => {}], { timeoutMs: 50, maxRetries: 0 });
    await expect(embed(["a"], "query")).rejects.toMatchObject(failure("within 50 ms"));
  });

  it("cannot get a secret into an error by echoing it", async () => {
    const echo: Answer = (response, request) => status(401, request)(response, request);
    const { embed } = await setUp([echo], {
      apiKey: KEY,
      headers: { "api-key": "header-secret" },
      baseUrl: "/v1?key=query-secret",
    });
    const error = await embed(["a"], "query").catch((thrown: unknown) => thrown);
    expect(error).toMatchObject(failure(/401 \(check the API key\).*Bearer \[hidden\]/));
    expect(inspect(error, { depth: null })).not.toMatch(/sk-test|header-secret|query-secret/);
  });

  it.each<[string, (url: string) => object]>([
    ["no URL", () => ({ baseUrl: undefined })],
    ["a key in place of the URL", () => ({ baseUrl: KEY })],
    ["a password in the URL", (url) => ({ baseUrl: url.replace("//", `//me:${KEY}@`) })],
    ["a line break in the key", () => ({ apiKey: `${KEY}\nx: y` })],
    ["a header that is not text", () => ({ headers: { a: [KEY] } })],
    ["no model", () => ({ model: "" })],
    ["a batch of none", () => ({ batchSize: 0 })],
    ["a misspelt option", () => ({ apikey: KEY })],
  ])("is refused with %s, without showing the key", async (_, options) => {
    const baseUrl = await serve(() => {});
    expect(() => openAICompatibleEmbedder({ model: "m", baseUrl, ...options(baseUrl) })).toThrow(
      expect.objectContaining({
        code: "INVALID_ARGUMENT",
        message: expect.not.stringContaining(KEY),
      }),
    );
  });
});
